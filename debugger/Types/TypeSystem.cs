using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace AttachProxy.Debugger.Types;

/// <summary>
/// Makes each <see cref="RuntimeType"/> once, so that its metadata is read once however many values have it.
/// </summary>
internal sealed class TypeSystem(ModuleTable modules)
{
    private readonly Dictionary<TypeShape, List<RuntimeType>> byShape = [];
    private readonly Dictionary<nint, RuntimeType> byNative = [];
    private readonly Dictionary<string, TypeShape> coreShapes = [];

    public ModuleTable Modules => modules;

    public TypeIndex Index { get; } = new(modules);

    public RuntimeType Object => Core("System.Object");

    public RuntimeType Get(TypeShape shape, List<RuntimeType> arguments, List<string>? tupleNames = null)
    {
        tupleNames ??= [];
        if (!byShape.TryGetValue(shape, out var known))
            byShape[shape] = known = [];
        var type = known.Find(other =>
            other.Arguments.SequenceEqual(arguments) && other.TupleNames.SequenceEqual(tupleNames)
        );
        if (type is null)
            known.Add(type = new RuntimeType(this, shape, arguments, tupleNames));
        return type;
    }

    public RuntimeType Defined(LoadedModule module, TypeDefinitionHandle handle, List<RuntimeType> arguments) =>
        Get(ShapeOf(module, handle), arguments);

    /// <summary>
    /// Returns a defined type, using only as many of the leading type arguments as the definition takes.
    /// </summary>
    public RuntimeType DefinedWithFirstOf(
        LoadedModule module,
        TypeDefinitionHandle handle,
        List<RuntimeType> arguments
    ) => Defined(module, handle, [.. arguments.Take(TypeIndex.ArityOf(module, handle))]);

    /// <summary>What <c>T?</c> means: a nullable struct, or the type itself if that can be null already.</summary>
    public RuntimeType OrNull(RuntimeType type) => type.CanBeNull ? type : Core("System.Nullable`1", type);

    public RuntimeType ArrayOf(RuntimeType element, int rank = 1) =>
        Get(new TypeShape(TypeKind.Array, Number: rank), [element]);

    public RuntimeType Unknown(string name) => Get(new TypeShape(TypeKind.Unknown, name), []);

    /// <summary>A type of the core library, by its name in metadata.</summary>
    public RuntimeType Core(string fullName, params RuntimeType[] arguments)
    {
        if (!coreShapes.TryGetValue(fullName, out var shape))
        {
            if (Index.Find(fullName, modules.Core) is not var (module, handle))
                return Unknown(fullName);
            coreShapes[fullName] = shape = ShapeOf(module, handle);
        }
        return Get(shape, [.. arguments]);
    }

    /// <summary>
    /// Converts an ICorDebug type. The result is cached, because the debugging library does not free the lists of type
    /// arguments that it returns until the target ends.
    /// </summary>
    public RuntimeType From(CorType native)
    {
        if (byNative.TryGetValue(native.Address, out var known))
            return known;
        var type = byNative[native.Address] = Read(native);
        native.Keep(); // The address is the cache key, so no other type may reuse it.
        return type;
    }

    /// <summary>Call this when a module unloads, since any cached type may refer to that module.</summary>
    public void Clear()
    {
        byShape.Clear();
        byNative.Clear();
        Index.Clear();
    }

    private static TypeShape ShapeOf(LoadedModule module, TypeDefinitionHandle handle) =>
        new(TypeKind.Defined, FullName(module.Image!.Metadata, handle), MetadataTokens.GetToken(handle), module);

    private static string FullName(MetadataReader metadata, TypeDefinitionHandle handle)
    {
        var definition = metadata.GetTypeDefinition(handle);
        var name = metadata.GetString(definition.Name);
        if (definition.IsNested)
            return $"{FullName(metadata, definition.GetDeclaringType())}+{name}";
        return TypeIndex.Join(metadata.GetString(definition.Namespace), name);
    }

    private RuntimeType Read(CorType native) =>
        native.Kind switch
        {
            SignatureTypeCode.SZArray or SignatureTypeCode.Array => ArrayOf(From(native.Element), native.Rank),
            SignatureTypeCode.Pointer => Get(new TypeShape(TypeKind.Pointer), [From(native.Element)]),
            SignatureTypeCode.ByReference => From(native.Element),
            SignatureTypeCode.FunctionPointer => Unknown("delegate*"),
            CorType.ValueType or CorType.ReferenceType => ReadDefined(native),
            var primitive => Core($"System.{primitive}"),
        };

    private RuntimeType ReadDefined(CorType native)
    {
        var definition = native.Class!;
        var module = modules.Find(definition.Module) ?? modules.At(definition.Module.BaseAddress);
        if (module?.Image is null)
            return Unknown("<unknown type>");
        var handle = MetadataTokens.TypeDefinitionHandle(definition.Token);
        return Defined(module, handle, native.Arguments.ConvertAll(From));
    }
}
