namespace AttachProxy.Debugger.Calls;

/// <summary>What <c>owner[keys]</c> means.</summary>
internal static class Indexers
{
    // Finding a key at once would take its hash code, which only the target can compute.
    private const int MaxSearched = 10_000;

    public static Value Get(Value owner, List<Value> keys, Caller caller)
    {
        if (owner.IsNull)
            throw new DebuggerException("Cannot read an item of null.");
        if (owner is Sequence { IsKeyed: true } && keys is [var wanted])
            return Search(owner.Items!, wanted) ?? throw NoSuchKey(wanted);
        if (ByPosition(owner, keys, caller.Types) is { } item)
            return item;

        var match = Choose(owner, keys, property => property.Getter, caller.Types);
        try
        {
            return caller.Call(match.Method, owner, match.Arguments);
        }
        catch (CannotRunException) when (owner.Items is { IsKeyed: true } pairs && keys is [Scalar key])
        {
            if (Search(pairs, key) is { } found)
                return found;
            if (pairs.Count > MaxSearched)
                throw;
            throw NoSuchKey(key);
        }
    }

    public static void Set(Value owner, List<Value> keys, Value value, Caller caller)
    {
        if (owner is ArrayValue)
        {
            Members.Assign(Get(owner, keys, caller), value, caller);
            return;
        }
        var match = Choose(owner, [.. keys, value], property => property.Setter, caller.Types);
        caller.Call(match.Method, owner, match.Arguments);
    }

    private static Value? ByPosition(Value owner, List<Value> keys, TypeSystem types)
    {
        if (owner is ArrayValue array)
        {
            if (keys.Count != array.Dimensions.Length)
                throw new DebuggerException(
                    $"{array.TypeName} takes {array.Dimensions.Length} indices, not {keys.Count}."
                );
            return array
                .Element(
                    keys.Zip(array.Dimensions)
                        .Aggregate(0, (position, next) =>
                            (position * next.Second) + Items.Position(next.First, next.Second)
                        )
                )
                .Read();
        }
        if (keys is not [var key])
            return null;
        if (owner is Scalar { Data: string text })
            return new Scalar(text[Items.Position(key, text.Length)]);

        // An indexer of the user's own, or of a keyed collection, may mean something else by a number.
        var isPositional =
            owner is Sequence
            || Of(owner, types)
                .All(indexer =>
                    !indexer.Owner.HasSymbols
                    && indexer.Getter?.Parameters is [{ Type.Name: "int" }]
                    && indexer.Owner.FullName != "System.Collections.ObjectModel.KeyedCollection`2"
                );
        return isPositional && owner.Items is { IsKeyed: false } items
            ? items.At(Items.Position(key, items.Count))
            : null;
    }

    public static IEnumerable<Property> Of(Value owner, TypeSystem types) =>
        Members
            .SearchOrder(owner, types)
            .SelectMany(type => type.Properties)
            .Where(property => property.IsIndexer && !property.Name.Contains('.'));

    private static Match Choose(
        Value owner,
        List<Value> arguments,
        Func<Property, Method?> accessor,
        TypeSystem types
    ) =>
        Overloads.Choose(
            Of(owner, types).Select(accessor).OfType<Method>(),
            arguments.ConvertAll(argument => new CallArgument(argument)),
            [],
            types
        )
        ?? throw new DebuggerException(
            $"{owner.TypeName} has no indexer that takes ({string.Join(", ", arguments.Select(argument => argument.TypeName))})."
        );

    private static Value? Search(Items pairs, Value wanted) =>
        pairs
            .All.Take(MaxSearched)
            .FirstOrDefault(pair =>
                pair["Key"] is Scalar key
                && wanted is Scalar other
                && (other.Integer is { } number ? key.Integer == number : Equals(key.Data, other.Data))
            )
            ?["Value"];

    private static DebuggerException NoSuchKey(Value key) => new($"The dictionary has no key {key.Display}.");
}
