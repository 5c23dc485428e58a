using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Symbols;

/// <summary>Names of types and methods as they were written, whatever the compiler turned them into.</summary>
internal static class SourceNames
{
    /// <summary>Such as <c>Shop.Cart&lt;T&gt;.Add</c>, or <c>Shop.Cart.Add.AnonymousMethod</c> for a lambda.</summary>
    public static string MethodName(this AssemblyImage image, int token)
    {
        var metadata = image.Metadata;
        var method = image.Method(image.Symbols?.KickoffOf(token) ?? token);
        var name = metadata.GetString(method.Name);
        var type = metadata.GetTypeDefinition(method.GetDeclaringType());
        while (type.IsNested && GeneratedName.Parse(metadata.GetString(type.Name)) is { } generated)
        {
            // A state machine's name contains the name of its method. A closure's name does not.
            if (generated.Origin != "")
                name = generated.Origin;
            type = metadata.GetTypeDefinition(type.GetDeclaringType());
        }

        var parameters = ParameterNames(metadata, method.GetGenericParameters());
        var member = MemberName(name, WithoutArity(metadata.GetString(type.Name)));
        return $"{metadata.TypeName(type)}.{member}{Bracketed(parameters)}";
    }

    /// <summary>The full name of a type, with the given type arguments or else its own type parameters.</summary>
    public static string TypeName(this MetadataReader metadata, TypeDefinition type, List<string>? arguments = null)
    {
        arguments ??= ParameterNames(metadata, type.GetGenericParameters());
        var prefix = metadata.GetString(type.Namespace);
        var inherited = 0;
        if (type.IsNested)
        {
            var outer = metadata.GetTypeDefinition(type.GetDeclaringType());
            inherited = Math.Min(outer.GetGenericParameters().Count, arguments.Count);
            prefix = metadata.TypeName(outer, arguments.GetRange(0, inherited));
        }

        var ownArguments = arguments.GetRange(inherited, arguments.Count - inherited);
        var name = WithoutArity(metadata.GetString(type.Name)) + Bracketed(ownArguments);
        return prefix == "" ? name : $"{prefix}.{name}";
    }

    /// <summary>
    /// Whether the wanted name equals the full name or its last dotted parts. Type arguments are ignored.
    /// </summary>
    public static bool Matches(string fullName, string wanted) =>
        $".{WithoutTypeArguments(fullName)}".EndsWith($".{WithoutTypeArguments(wanted)}", StringComparison.Ordinal);

    private static string MemberName(string name, string typeName) =>
        GeneratedName.Parse(name) switch
        {
            { Kind: GeneratedName.Lambda } lambda => $"{MemberName(lambda.Origin, typeName)}.AnonymousMethod",
            { Kind: GeneratedName.LocalFunction } local =>
                $"{MemberName(local.Origin, typeName)}.{local.Suffix.Split('|')[0]}",
            { } other => MemberName(other.Origin, typeName),
            null when name is ".ctor" or ".cctor" => typeName,
            null when name is ['g' or 's', 'e', 't', '_', .. var property] => $"{property}.{name[..3]}",
            null => name,
        };

    public static List<string> ParameterNames(this MetadataReader metadata, GenericParameterHandleCollection parameters)
    {
        var names = new List<string>();
        foreach (var parameter in parameters)
            names.Add(metadata.GetString(metadata.GetGenericParameter(parameter).Name));
        return names;
    }

    private static string Bracketed(List<string> names) => names.Count == 0 ? "" : $"<{string.Join(", ", names)}>";

    public static string WithoutArity(string name) => name.Split('`')[0];

    private static string WithoutTypeArguments(string name)
    {
        var open = name.LastIndexOf('<');
        var close = open < 0 ? -1 : name.IndexOf('>', open);
        return close < 0 ? name : WithoutTypeArguments(name.Remove(open, close - open + 1));
    }
}
