namespace AttachProxy.Debugger.Calls;

/// <summary>Reads and assigns <c>owner[keys]</c>.</summary>
internal static class Indexers
{
    // Limits the linear search for a key. A direct lookup needs the key's hash code, which only the target can compute.
    private const int MaxSearched = 10_000;

    public static Value Get(Value owner, List<Value> keys, Caller caller)
    {
        if (owner.IsNull)
            throw new DebuggerException("Cannot read an item of null.");
        if (owner is Sequence { IsKeyed: true } && keys is [var wanted])
            return Search(owner.Items!, wanted) ?? throw NoSuchKey(wanted);
        if (ByPosition(owner, keys, caller) is { } item)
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

    public static IEnumerable<Property> Of(Value owner, TypeSystem types)
    {
        bool IsOffered(Property property) => property.IsIndexer && !property.Name.Contains('.');
        return Members.Overloaded(owner, type => type.Properties.Where(IsOffered), types);
    }

    private static Value? ByPosition(Value owner, List<Value> keys, Caller caller)
    {
        int Position(Value key, int length) => Items.Position(Conversions.ToPrimitive(key, caller), length);

        if (owner is ArrayValue array)
        {
            if (keys.Count != array.Dimensions.Length)
                throw new DebuggerException(
                    $"{array.TypeName} takes one index for each dimension, so {array.Dimensions.Length} and not {keys.Count}."
                );
            var position = 0;
            foreach (var (key, length) in keys.Zip(array.Dimensions))
                position = (position * length) + Position(key, length);
            return array.Element(position).Read();
        }
        if (keys is not [var only])
            return null;
        if (owner is Scalar { Data: string text })
            return new Scalar(text[Position(only, text.Length)]);

        var isPositional = owner is Sequence || Of(owner, caller.Types).All(IsPositional);
        return isPositional && owner.Items is { IsKeyed: false } items ? items.At(Position(only, items.Count)) : null;
    }

    // An int indexer in the user's code, or on a KeyedCollection, may treat the number as something other than a
    // position.
    private static bool IsPositional(Property indexer) =>
        !indexer.Owner.IsUsers
        && indexer.Getter?.Parameters is [{ Type.Name: "int" }]
        && indexer.Owner.FullName != "System.Collections.ObjectModel.KeyedCollection`2";

    private static Match Choose(Value owner, List<Value> arguments, Func<Property, Method?> accessor, TypeSystem types)
    {
        var accessors = Of(owner, types).Select(accessor).OfType<Method>().ToList();
        return Overloads.Choose(accessors, arguments, types)
            ?? throw Overloads.NoFit($"indexer of {owner.TypeName}", accessors, arguments);
    }

    private static Value? Search(Items pairs, Value wanted)
    {
        if (wanted is not Scalar other)
            return null;
        bool IsWanted(Value pair) =>
            pair["Key"] is Scalar key
            && (other.Integer is { } number ? key.Integer == number : Equals(key.Data, other.Data));
        return pairs.All.Take(MaxSearched).FirstOrDefault(IsWanted)?["Value"];
    }

    private static DebuggerException NoSuchKey(Value key) => new($"The dictionary has no key {key.Display}.");
}
