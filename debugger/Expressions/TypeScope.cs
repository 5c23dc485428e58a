using System.Reflection;
using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Expressions;

/// <summary>
/// Resolves type names in a method, by its enclosing types and namespaces and the <c>using</c>s of its file.
/// </summary>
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
            var imported = Imports.Where(import => import.Alias is null).Select(import => import.Namespace);
            return around.Concat(imported.OfType<string>()).Append("System").Distinct();
        }
    }

    private LoadedModule? Module => innermost?.Module;

    private List<Import> Imports =>
        imports ??= method is not null && Module?.Symbols is { } symbols ? Import.Of(symbols, method.Token) : [];

    public static string WithArity(string name, int arity) => arity == 0 ? name : $"{name}`{arity}";

    public static RuntimeType? Nested(RuntimeType outer, string name, List<RuntimeType> arguments)
    {
        foreach (var type in outer.SelfAndBases.Where(type => type.Module is not null))
        {
            var handle = TypeIndex.Nested(type.Metadata, type.Handle, WithArity(name, arguments.Count));
            if (!handle.IsNil)
                return type.Types.Defined(type.Module!, handle, [.. type.Arguments, .. arguments]);
        }
        return null;
    }

    /// <summary>
    /// Finds a type by a name without dots. The type is found even if the file lacks a <c>using</c> for it.
    /// </summary>
    public RuntimeType? Simple(string name, List<RuntimeType> arguments)
    {
        if (TypeNames.OfKeyword(name) is { } primitive)
            return types.Core(primitive);
        if (arguments is [] && (TypeParameter(name) ?? TypeAlias(name)) is { } named)
            return named;
        var nested = Enclosing.Concat(StaticImports).Select(type => Nested(type, name, arguments));
        return nested.FirstOrDefault(type => type is not null)
            ?? Qualified(name, arguments)
            ?? Anywhere(WithArity(name, arguments.Count), arguments);
    }

    /// <summary>Finds a type by its full name, or by a name that is relative to a namespace in scope.</summary>
    public RuntimeType? Qualified(string name, List<RuntimeType> arguments)
    {
        foreach (var fullName in FullNames(WithArity(name, arguments.Count)))
        {
            if (types.Index.Find(fullName, Module) is var (module, handle))
                return types.Defined(module, handle, arguments);
        }
        return null;
    }

    public IEnumerable<string> FullNames(string name) => Namespaces.Select(space => TypeIndex.Join(space, name));

    public string? NamespaceAlias(string name) => Imports.Find(import => import.Alias == name)?.Namespace;

    /// <summary>Returns the extension methods of this name. Those in imported namespaces come first.</summary>
    public IEnumerable<Method> ExtensionMethods(string name, bool ofUserOnly = false)
    {
        var imported = Namespaces.ToHashSet();
        bool HasCandidate(LoadedModule module, TypeDefinitionHandle handle) =>
            (module.Symbols is not null || !ofUserOnly) && HasMethod(module.Image!.Metadata, handle, name);

        return ExtensionClasses(HasCandidate)
            .OrderBy(type => !imported.Contains(NamespaceOf(type.Metadata, type.Handle)))
            .SelectMany(type => type.Methods.Where(candidate => candidate.Name == name && IsExtension(candidate)));
    }

    public IEnumerable<Method> ImportedExtensionMethods()
    {
        var imported = Namespaces.ToHashSet();
        var classes = ExtensionClasses(
            (module, handle) => imported.Contains(NamespaceOf(module.Image!.Metadata, handle))
        );
        return classes.SelectMany(type => type.Methods.Where(IsExtension));
    }

    private static string NamespaceOf(MetadataReader metadata, TypeDefinitionHandle type) =>
        metadata.GetString(metadata.GetTypeDefinition(type).Namespace);

    private static bool IsExtension(Method candidate) =>
        (candidate.IsPublic || candidate.Owner.IsUsers) && candidate.Attribute("Extension") is not null;

    private static bool HasMethod(MetadataReader metadata, TypeDefinitionHandle type, string name) =>
        metadata
            .GetTypeDefinition(type)
            .GetMethods()
            .Any(handle => metadata.StringComparer.Equals(metadata.GetMethodDefinition(handle).Name, name));

    private static bool IsVisible(LoadedModule module, TypeDefinitionHandle type)
    {
        var visibility = module.Image!.Metadata.GetTypeDefinition(type).Attributes & TypeAttributes.VisibilityMask;
        return visibility == TypeAttributes.Public || module.Symbols is not null;
    }

    private IEnumerable<RuntimeType> ExtensionClasses(Func<LoadedModule, TypeDefinitionHandle, bool> isWanted) =>
        types
            .Index.ExtensionClasses(Module)
            .Where(found => IsVisible(found.Module, found.Handle) && isWanted(found.Module, found.Handle))
            .Select(found => types.Defined(found.Module, found.Handle, []));

    private RuntimeType? Outer(RuntimeType type) =>
        type.Definition.GetDeclaringType() is { IsNil: false } handle
            ? types.DefinedWithFirstOf(type.Module!, handle, type.Arguments)
            : null;

    private RuntimeType? TypeAlias(string name) =>
        Imports.Where(import => import.Alias == name && import.Namespace is null).Select(TypeOf).FirstOrDefault();

    private RuntimeType TypeOf(Import import) => innermost!.Context.Type(import.Type);

    private RuntimeType? TypeParameter(string name)
    {
        if (method?.TypeParameterNames.IndexOf(name) is >= 0 and var ofMethod)
            return method.TypeArguments[ofMethod];
        if (Module is null)
            return null;
        var ofType = innermost!.Metadata.ParameterNames(innermost.Definition.GetGenericParameters());
        return innermost.Arguments.ElementAtOrDefault(ofType.IndexOf(name));
    }

    private RuntimeType? Anywhere(string name, List<RuntimeType> arguments) =>
        types
            .Index.Named(name, Module)
            .Where(found => IsVisible(found.Module, found.Handle))
            .Where(found => TypeIndex.ArityOf(found.Module, found.Handle) == arguments.Count)
            .Select(found => types.Defined(found.Module, found.Handle, arguments))
            .FirstOrDefault();
}
