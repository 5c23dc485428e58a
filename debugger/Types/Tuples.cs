using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Types;

/// <summary>
/// Finds the names of a tuple's elements. The runtime does not know them, so they come from the declaration of the
/// variable or member that holds the tuple.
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

    /// <summary>Returns the types of a tuple's elements, or an empty list if the type is not a tuple.</summary>
    public static List<RuntimeType> ElementTypes(RuntimeType type)
    {
        if (!IsTuple(type))
            return [];
        var rest = type.Arguments.Skip(MaxDirectElements).SelectMany(ElementTypes);
        return [.. type.Arguments.Take(MaxDirectElements), .. rest];
    }

    /// <summary>
    /// Adds the names from the TupleElementNames attribute of a field, property or parameter to its type.
    /// </summary>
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

    /// <summary>
    /// Adds element names to every tuple in the type. The queue has the outermost tuple's names first.
    /// </summary>
    public static RuntimeType WithNames(RuntimeType type, Queue<string> names)
    {
        if (names.Count == 0)
            return type;
        var own = ElementTypes(type).ConvertAll(_ => names.TryDequeue(out var name) ? name : "");
        return type.Types.Get(type.Shape, type.Arguments.ConvertAll(argument => WithNames(argument, names)), own);
    }

    /// <summary>
    /// Copies tuple element names from a variable's declared type, which may be an interface, to its object's actual
    /// type.
    /// </summary>
    public static RuntimeType WithNamesOf(RuntimeType actual, RuntimeType declared)
    {
        if (actual.IsSameAs(declared))
            return declared;
        var named = actual.Arguments.ConvertAll(argument => declared.Arguments.Find(argument.IsSameAs) ?? argument);
        return actual.WithArguments(named);
    }
}
