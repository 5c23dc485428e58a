using System.Reflection;
using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Expressions;

/// <summary>What a type's name means in a method: by its enclosing types and namespaces, and by the <c>using</c>s of its file.</summary>
internal sealed class TypeScope(TypeSystem types, Method? method, RuntimeType? owner = null)
{
    private readonly RuntimeType? innermost = owner ?? method?.Owner;
    private List<Import>? imports;

    /// <summary>The method's type, then each type around it.</summary>
    public IEnumerable<RuntimeType> Enclosing
    {
        get
        {
            for (var type = innermost; type?.Module is not null; type = Outer(type))
                yield return type;
        }
    }

    public IEnumerable<RuntimeType> StaticImports =>
        Imports.Where(import => import is { Alias: null, Namespace: null }).Select(TypeOf);

    /// <summary>The namespaces whose types need no qualifying, nearest first.</summary>
    public IEnumerable<string> Namespaces
    {
        get
        {
            var parts = Enclosing.LastOrDefault()?.FullName.Split('.')[..^1] ?? [];
            var around = Enumerable.Range(0, parts.Length + 1).Select(count => string.Join('.', parts[..^count]));
            return around
                .Concat(
                    Imports.Where(import => import.Alias is null).Select(import => import.Namespace).OfType<string>()
                )
                .Append("System")
                .Distinct();
        }
    }

    private LoadedModule? Module => innermost?.Module;

    private List<Import> Imports =>
        imports ??= method is not null && Module?.Symbols is { } symbols ? Import.Of(symbols, method.Token) : [];

    public static string WithArity(string name, int arity) => arity == 0 ? name : $"{name}`{arity}";

    public static RuntimeType? Nested(RuntimeType outer, string name, List<RuntimeType> arguments) =>
        outer
            .SelfAndBases.Where(type => type.Module is not null)
            .Select(type =>
                TypeIndex.Nested(type.Metadata, type.Handle, WithArity(name, arguments.Count))
                    is { IsNil: false } handle
                    ? type.Types.Defined(type.Module!, handle, [.. type.Arguments, .. arguments])
                    : null
            )
            .FirstOrDefault(type => type is not null);

    /// <summary>A name with no dots. One that the file would need another <c>using</c> for is found too.</summary>
    public RuntimeType? Simple(string name, List<RuntimeType> arguments)
    {
        if (TypeNames.OfKeyword(name) is { } primitive)
            return types.Core(primitive);
        return (
            arguments.Count > 0
                ? null
                : TypeParameter(name)
                    ?? Imports
                        .Where(import => import.Alias == name && import.Namespace is null)
                        .Select(TypeOf)
                        .FirstOrDefault()
        )
            ?? Enclosing
                .Concat(StaticImports)
                .Select(type => Nested(type, name, arguments))
                .FirstOrDefault(type => type is not null)
            ?? Qualified(name, arguments)
            ?? Anywhere(WithArity(name, arguments.Count), arguments);
    }

    /// <summary>A name with all of its namespace, or with the part that is not in reach already.</summary>
    public RuntimeType? Qualified(string name, List<RuntimeType> arguments) =>
        FullNames(WithArity(name, arguments.Count))
            .Select(fullName =>
                types.Index.Find(fullName, Module) is var (module, handle)
                    ? types.Defined(module, handle, arguments)
                    : null
            )
            .FirstOrDefault(type => type is not null);

    public IEnumerable<string> FullNames(string name) => Namespaces.Select(space => TypeIndex.Join(space, name));

    public string? NamespaceAlias(string name) => Imports.Find(import => import.Alias == name)?.Namespace;

    /// <summary>Those in imported namespaces come first.</summary>
    public IEnumerable<Method> ExtensionMethods(string name, bool ofUserOnly = false)
    {
        var imported = Namespaces.ToHashSet();
        return ExtensionClasses(
                (module, handle) =>
                    (module.Symbols is not null || !ofUserOnly) && HasMethod(module.Image!.Metadata, handle, name)
            )
            .OrderBy(type => !imported.Contains(type.Metadata.GetString(type.Definition.Namespace)))
            .SelectMany(type => type.Methods.Where(candidate => candidate.Name == name && IsExtension(candidate)));
    }

    public IEnumerable<Method> ImportedExtensionMethods()
    {
        var imported = Namespaces.ToHashSet();
        return ExtensionClasses(
                (module, handle) =>
                    imported.Contains(
                        module.Image!.Metadata.GetString(module.Image.Metadata.GetTypeDefinition(handle).Namespace)
                    )
            )
            .SelectMany(type => type.Methods.Where(IsExtension));
    }

    private static bool IsExtension(Method candidate) =>
        (candidate.IsPublic || candidate.Owner.HasSymbols) && candidate.Attribute("Extension") is not null;

    private static bool HasMethod(MetadataReader metadata, TypeDefinitionHandle type, string name) =>
        metadata
            .GetTypeDefinition(type)
            .GetMethods()
            .Any(handle => metadata.StringComparer.Equals(metadata.GetMethodDefinition(handle).Name, name));

    private static bool IsPublic(LoadedModule module, TypeDefinitionHandle type) =>
        (module.Image!.Metadata.GetTypeDefinition(type).Attributes & TypeAttributes.VisibilityMask)
        == TypeAttributes.Public;

    private IEnumerable<RuntimeType> ExtensionClasses(Func<LoadedModule, TypeDefinitionHandle, bool> isWanted) =>
        types
            .Index.ExtensionClasses(Module)
            .Where(found =>
                (found.Module.Symbols is not null || IsPublic(found.Module, found.Handle))
                && isWanted(found.Module, found.Handle)
            )
            .Select(found => types.Defined(found.Module, found.Handle, []));

    private RuntimeType? Outer(RuntimeType type)
    {
        if (type.Definition.GetDeclaringType() is not { IsNil: false } handle)
            return null;
        return types.Defined(
            type.Module!,
            handle,
            [.. type.Arguments.Take(type.Metadata.GetTypeDefinition(handle).GetGenericParameters().Count)]
        );
    }

    private RuntimeType TypeOf(Import import) => innermost!.Context.Type(import.Type);

    private RuntimeType? TypeParameter(string name)
    {
        if (method?.TypeParameterNames.IndexOf(name) is >= 0 and var ofMethod)
            return method.TypeArguments[ofMethod];
        return Module is null
            ? null
            : innermost!.Arguments.ElementAtOrDefault(
                innermost.Metadata.ParameterNames(innermost.Definition.GetGenericParameters()).IndexOf(name)
            );
    }

    private RuntimeType? Anywhere(string name, List<RuntimeType> arguments) =>
        types
            .Index.Named(name, Module)
            .Where(found => found.Module.Symbols is not null || IsPublic(found.Module, found.Handle))
            .Where(found =>
                found.Module.Image!.Metadata.GetTypeDefinition(found.Handle).GetGenericParameters().Count
                == arguments.Count
            )
            .Select(found => types.Defined(found.Module, found.Handle, arguments))
            .FirstOrDefault();
}
