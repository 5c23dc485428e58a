using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace AttachProxy.Debugger.Types;

/// <summary>
/// Finds type definitions in the loaded modules by name. A module is indexed when it is first searched.
/// </summary>
internal sealed class TypeIndex(ModuleTable modules)
{
    private readonly Dictionary<LoadedModule, Dictionary<string, List<int>>> byName = [];
    private readonly Dictionary<LoadedModule, List<TypeDefinitionHandle>> extensionClasses = [];

    public static string Join(string space, string name) => space == "" ? name : $"{space}.{name}";

    /// <summary>How many type parameters a type has, with those of the types around it.</summary>
    public static int ArityOf(LoadedModule module, TypeDefinitionHandle type) =>
        module.Image!.Metadata.GetTypeDefinition(type).GetGenericParameters().Count;

    public static TypeDefinitionHandle Nested(MetadataReader metadata, TypeDefinitionHandle outer, string name) =>
        metadata
            .GetTypeDefinition(outer)
            .GetNestedTypes()
            .FirstOrDefault(nested => metadata.StringComparer.Equals(metadata.GetTypeDefinition(nested).Name, name));

    /// <summary>Finds a type by its full name in metadata, as code in the given module would see it.</summary>
    /// <param name="assembly">
    /// The assembly that the reference names, which may have forwarded the type to another.
    /// </param>
    public (LoadedModule Module, TypeDefinitionHandle Handle)? Find(
        string fullName,
        LoadedModule? from,
        string? assembly = null
    )
    {
        var path = fullName.Split('+');
        var dot = path[0].LastIndexOf('.');
        var space = path[0][..Math.Max(dot, 0)];
        var name = path[0][(dot + 1)..];
        foreach (var module in SearchOrder(from, assembly))
        {
            var metadata = module.Image!.Metadata;
            foreach (var row in RowsNamed(module, name))
            {
                var handle = MetadataTokens.TypeDefinitionHandle(row);
                var definition = metadata.GetTypeDefinition(handle);
                if (definition.IsNested || !metadata.StringComparer.Equals(definition.Namespace, space))
                    continue;
                // Skip other libraries' internal types, since many libraries have their own copy of the same helper.
                var isVisible =
                    definition.Attributes.HasFlag(TypeAttributes.Public)
                    || module == from
                    || module.Symbols is not null
                    || module.Image.Name == assembly;
                if (!isVisible)
                    continue;
                for (var depth = 1; depth < path.Length && !handle.IsNil; depth++)
                    handle = Nested(metadata, handle, path[depth]);
                if (!handle.IsNil)
                    return (module, handle);
            }
        }
        return null;
    }

    /// <summary>Every type of this simple name, in any namespace or type.</summary>
    public IEnumerable<(LoadedModule Module, TypeDefinitionHandle Handle)> Named(string name, LoadedModule? from) =>
        UserModulesFirst(from)
            .SelectMany(module =>
                RowsNamed(module, name).Select(row => (module, MetadataTokens.TypeDefinitionHandle(row)))
            );

    /// <summary>Every type that declares a field, a property or a method of this name.</summary>
    public IEnumerable<(LoadedModule Module, TypeDefinitionHandle Handle)> Declaring(
        string member,
        LoadedModule? from
    ) =>
        UserModulesFirst(from)
            .SelectMany(module => TypesDeclaring(member, module.Image!.Metadata).Select(handle => (module, handle)));

    /// <summary>
    /// Returns the names of the types in the given namespaces that are public, or are in a module with symbols.
    /// </summary>
    public IEnumerable<string> NamesIn(HashSet<string> namespaces) =>
        from module in SearchOrder(null, null)
        let metadata = module.Image!.Metadata
        from type in metadata.TypeDefinitions.Select(metadata.GetTypeDefinition)
        where
            !type.IsNested
            && (type.Attributes.HasFlag(TypeAttributes.Public) || module.Symbols is not null)
            && namespaces.Contains(metadata.GetString(type.Namespace))
        select SourceNames.WithoutArity(metadata.GetString(type.Name));

    /// <summary>Every class that has extension methods.</summary>
    public IEnumerable<(LoadedModule Module, TypeDefinitionHandle Handle)> ExtensionClasses(LoadedModule? from) =>
        UserModulesFirst(from).SelectMany(module => ExtensionClassesIn(module).Select(handle => (module, handle)));

    public void Clear()
    {
        byName.Clear();
        extensionClasses.Clear();
    }

    private static IEnumerable<TypeDefinitionHandle> TypesDeclaring(string member, MetadataReader metadata)
    {
        bool IsWanted(StringHandle name) => metadata.StringComparer.Equals(name, member);
        bool Declares(TypeDefinition type) =>
            type.GetProperties().Any(property => IsWanted(metadata.GetPropertyDefinition(property).Name))
            || type.GetFields().Any(field => IsWanted(metadata.GetFieldDefinition(field).Name))
            || type.GetMethods().Any(method => IsWanted(metadata.GetMethodDefinition(method).Name));

        return metadata.TypeDefinitions.Where(handle => Declares(metadata.GetTypeDefinition(handle)));
    }

    private IEnumerable<LoadedModule> UserModulesFirst(LoadedModule? from) =>
        SearchOrder(from, null).OrderBy(module => module.Symbols is null);

    // If an assembly is loaded several times, prefer the copy that was loaded closest in time to the referring module.
    // That copy is the most likely to be in the same load context.
    private List<LoadedModule> SearchOrder(LoadedModule? from, string? assembly)
    {
        int Rank(LoadedModule module) =>
            (assembly is null ? module == from : module.Image!.Name == assembly) ? 0
            : module == modules.Core ? 1
            : 2;
        int Distance(LoadedModule module) => Math.Abs(module.Sequence - (from?.Sequence ?? 0));
        var order = modules.All.Where(module => module.Image is not null).ToList();
        order.Sort((a, b) => Rank(a) != Rank(b) ? Rank(a) - Rank(b) : Distance(a) - Distance(b));
        return order;
    }

    // Row numbers are stored instead of handles to make the first stop faster. List<int> is precompiled, whereas a list
    // of handles would have to be compiled first.
    private List<int> RowsNamed(LoadedModule module, string name)
    {
        if (!byName.TryGetValue(module, out var index))
        {
            var metadata = module.Image!.Metadata;
            byName[module] = index = [];
            foreach (var handle in metadata.TypeDefinitions)
            {
                var simpleName = metadata.SimpleName(handle);
                if (!index.TryGetValue(simpleName, out var rows))
                    index[simpleName] = rows = [];
                rows.Add(MetadataTokens.GetRowNumber(handle));
            }
        }
        return index.GetValueOrDefault(name) ?? [];
    }

    private List<TypeDefinitionHandle> ExtensionClassesIn(LoadedModule module)
    {
        const TypeAttributes isStatic = TypeAttributes.Abstract | TypeAttributes.Sealed;
        var metadata = module.Image!.Metadata;
        bool HasExtensions(TypeDefinitionHandle handle) =>
            metadata.GetTypeDefinition(handle).Attributes.HasFlag(isStatic)
            && metadata.HasAttribute(handle, "Extension");

        if (!extensionClasses.TryGetValue(module, out var classes))
            extensionClasses[module] = classes = [.. metadata.TypeDefinitions.Where(HasExtensions)];
        return classes;
    }
}
