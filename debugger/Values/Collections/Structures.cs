namespace AttachProxy.Debugger.Values.Collections;

/// <summary>The few data structures that most collections are made of.</summary>
internal static class Structures
{
    /// <summary>Part of an array or a string. It wraps round at the end, as a queue does.</summary>
    public static Items Slice(Value store, int start, int count) =>
        store switch
        {
            _ when count == 0 => new Items(0, _ => store),
            ArrayValue { Length: > 0 } array when count > 0 => new Items(count, position =>
                array.Element((int)(((long)start + position) % array.Length)).Read()
            ),
            Scalar { Data: string text } => new Items(count, position => new Scalar(text[start + position])),
            _ => throw new DebuggerException($"{store.Display} is not an array."),
        };

    public static Items Reversed(Items items) => items with { At = position => items.At(items.Count - 1 - position) };

    /// <summary>A dictionary that keeps its keys and its values in an array each.</summary>
    public static Items Zip(Value keys, Value values, int count)
    {
        var allKeys = Slice(keys, 0, count);
        var allValues = Slice(values, 0, count);
        Value PairAt(int position) => Group.Pair(() => allKeys.At(position), () => allValues.At(position));
        return new Items(count, PairAt, IsKeyed: true);
    }

    public static Items Concat(List<Items> parts) =>
        Items.Walk(parts.Sum(part => part.Count), parts.SelectMany(part => part.All));

    /// <summary>Returns the nodes of a linked list. For a circular list, the sequence never ends.</summary>
    public static IEnumerable<Value> Chain(Value first, string next)
    {
        for (var node = first; !node.IsNull; node = node[next])
            yield return node;
    }

    /// <summary>
    /// The nodes of a binary tree, in order. A leaf may be of a class that has no fields for children.
    /// </summary>
    public static IEnumerable<Value> Tree(Value root, string left, string right)
    {
        var above = new Stack<Value>();
        void Descend(Value? node)
        {
            for (; node is { IsNull: false }; node = node.Field(left))
                above.Push(node);
        }

        Descend(root);
        while (above.TryPop(out var node))
        {
            yield return node;
            Descend(node.Field(right));
        }
    }
}
