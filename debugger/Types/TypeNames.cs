namespace AttachProxy.Debugger.Types;

/// <summary>Types as C# writes them.</summary>
internal static class TypeNames
{
    private static readonly Dictionary<string, string> Keywords = new()
    {
        ["System.Boolean"] = "bool",
        ["System.Char"] = "char",
        ["System.SByte"] = "sbyte",
        ["System.Byte"] = "byte",
        ["System.Int16"] = "short",
        ["System.UInt16"] = "ushort",
        ["System.Int32"] = "int",
        ["System.UInt32"] = "uint",
        ["System.Int64"] = "long",
        ["System.UInt64"] = "ulong",
        ["System.IntPtr"] = "nint",
        ["System.UIntPtr"] = "nuint",
        ["System.Single"] = "float",
        ["System.Double"] = "double",
        ["System.Decimal"] = "decimal",
        ["System.String"] = "string",
        ["System.Object"] = "object",
        ["System.Void"] = "void",
    };

    public static string Of(RuntimeType type) =>
        type.Kind switch
        {
            TypeKind.Array => WithRank(type.Arguments[0].Name, new string(',', type.Shape.Number - 1)),
            TypeKind.Pointer => type.Arguments[0].Name + "*",
            TypeKind.ByReference => "ref " + type.Arguments[0].Name,
            TypeKind.Defined when type.NullableOf is { } content => content.Name + "?",
            TypeKind.Defined when IsAnonymous(type) => "<anonymous type>",
            TypeKind.Defined when Tuples.ElementTypes(type) is [_, _, ..] elements => OfTuple(
                elements,
                type.TupleNames
            ),
            TypeKind.Defined => OfDefined(type),
            _ => SourceNames.WithoutArity(type.FullName),
        };

    /// <summary>Formats type names as a parameter list: <c>(int, string)</c>.</summary>
    public static string Listed(IEnumerable<string> names) => $"({string.Join(", ", names)})";

    public static bool IsAnonymous(RuntimeType type) =>
        type.FullName.StartsWith("<>f__AnonymousType", StringComparison.Ordinal);

    /// <summary>The type's name without its namespace, enclosing types or type arguments.</summary>
    public static string Short(RuntimeType type) =>
        SourceNames.WithoutArity(type.FullName[(type.FullName.LastIndexOfAny(['.', '+']) + 1)..]);

    /// <summary>C# puts an array's own brackets before those of its elements: <c>int[2][]</c>.</summary>
    public static string WithRank(string element, string rank)
    {
        var brackets = element.IndexOf('[', element.LastIndexOfAny(['>', ')']) + 1);
        return element.Insert(brackets < 0 ? element.Length : brackets, $"[{rank}]");
    }

    /// <summary>C#'s keyword for a type if it has one, or else the name as given.</summary>
    public static string Keyword(string fullName) => Keywords.GetValueOrDefault(fullName, fullName);

    /// <summary>The reverse of <see cref="Keyword"/>. Returns null if the word is not the keyword of a type.</summary>
    public static string? OfKeyword(string keyword) => Keywords.Keys.FirstOrDefault(name => Keywords[name] == keyword);

    private static string OfTuple(List<RuntimeType> elements, List<string> names) =>
        Listed(elements.Select((element, i) => $"{element.Name} {names.ElementAtOrDefault(i)}".TrimEnd()));

    private static string OfDefined(RuntimeType type)
    {
        var arguments = type.Arguments.ConvertAll(argument => argument.Name);
        return Keyword(type.Metadata.TypeName(type.Definition, arguments));
    }
}
