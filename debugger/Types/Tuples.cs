using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Types;

/// <summary>
/// The names of a tuple's elements. The runtime knows nothing of them: they come from the declaration of whatever holds
/// it.
/// </summary>
internal static class Tuples
{
    /// <summary>After this many elements, the others are in a tuple of their own, in the field Rest.</summary>
    public const int MaxDirectElements = 7;

    public static bool IsTuple(RuntimeType type) =>
        type.FullName.StartsWith("System.ValueTuple`", StringComparison.Ordinal);

    public static bool HasTuple(RuntimeType type) => IsTuple(type) || type.Arguments.Exists(HasTuple);

    /// <summary>What an element is called if its declaration gives it no name.</summary>
    public static string DefaultName(int position) => $"Item{position + 1}";

    /// <summary>None if the type is not a tuple.</summary>
    public static List<RuntimeType> ElementTypes(RuntimeType type)
    {
        if (!IsTuple(type))
            return [];
        var rest = type.Arguments.Skip(MaxDirectElements).SelectMany(ElementTypes);
        return [.. type.Arguments.Take(MaxDirectElements), .. rest];
    }

    /// <summary>Gives a field's, property's or parameter's type the names in its attribute.</summary>
    public static RuntimeType WithNames(RuntimeType type, MetadataReader metadata, EntityHandle declaration)
    {
        if (declaration.IsNil || !HasTuple(type))
            return type;
        if (metadata.Attribute(declaration, "TupleElementNames") is not { } blob)
            return type;
        var names = new Queue<string>();
        for (var count = blob.ReadInt32(); count > 0; count--)
            names.Enqueue(blob.ReadSerializedString() ?? "");
        return WithNames(type, names);
    }

    /// <summary>The names are those of every tuple in the type, outermost first.</summary>
    public static RuntimeType WithNames(RuntimeType type, Queue<string> names)
    {
        if (names.Count == 0)
            return type;
        var own = ElementTypes(type).ConvertAll(_ => names.TryDequeue(out var name) ? name : "");
        return type.Types.Get(type.Shape, type.Arguments.ConvertAll(argument => WithNames(argument, names)), own);
    }

    /// <summary>
    /// An object's own type with the names of the variable that holds it, which may be of an interface.
    /// </summary>
    public static RuntimeType WithNamesOf(RuntimeType actual, RuntimeType declared)
    {
        if (actual.IsSameAs(declared))
            return declared;
        var named = actual.Arguments.ConvertAll(argument => declared.Arguments.Find(argument.IsSameAs) ?? argument);
        return actual.WithArguments(named);
    }
}
