namespace AttachProxy.Debugger.Values;

/// <summary>The items of a collection, each read when it is asked for.</summary>
/// <param name="IsKeyed">Whether each item is a <see cref="Group.Pair"/>.</param>
internal sealed record Items(int Count, Func<int, Value> At, bool IsKeyed = false)
{
    /// <summary>
    /// The most items that are enumerated for one request. Each item uses some memory until the program continues.
    /// </summary>
    public const int MaxWalked = 100_000;

    /// <summary>Whether the collection has more items than <c>Count</c>, because counting stopped at a limit.</summary>
    public bool IsCutShort { get; init; }

    public IEnumerable<Value> All => Enumerable.Range(0, Count).Select(At);

    /// <summary>Wraps items that can be reached only in sequence, such as those of a linked list.</summary>
    public static Items Walk(int count, IEnumerable<Value> source)
    {
        var seen = new List<Value>();
        var rest = source.GetEnumerator();
        return new Items(count, position =>
        {
            while (seen.Count <= position && rest.MoveNext())
                seen.Add(rest.Current);
            return position < seen.Count
                ? seen[position]
                : new Unavailable("The collection is in the middle of a change.");
        });
    }

    /// <summary>
    /// Wraps the items of a collection that does not store its count. They are counted up to a limit.
    /// </summary>
    public static Items Walk(IEnumerable<Value> source, int maxCounted = 10_000)
    {
        var all = source.Take(maxCounted + 1).ToList();
        return new Items(Math.Min(all.Count, maxCounted), position => all[position])
        {
            IsCutShort = all.Count > maxCounted,
        };
    }

    /// <summary>Checks an index that the user gave.</summary>
    public static int Position(Value key, int length)
    {
        if (key is not Scalar { Integer: { } position })
            throw new DebuggerException($"An index must be an integer, but {key.Display} is of type {key.TypeName}.");
        if (position < 0 || position >= length)
            throw new DebuggerException($"Index {position} is out of range: the length is {length}.");
        return (int)position;
    }

    public Items Select(Func<Value, Value> select) =>
        this with
        {
            At = position => select(At(position)),
            IsKeyed = false,
        };

    /// <summary>Turns each item into a key-value pair, whose key and value are read from the named fields.</summary>
    public Items Pairs(string key, string value)
    {
        var pairs = Select(entry => Group.Pair(() => entry[key], () => entry[value]));
        return pairs with { IsKeyed = true };
    }
}
