using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace AttachProxy.Debugger.Types;

internal enum TypeKind
{
    /// <summary>A class, struct, enum or interface. Primitives are the core library's structs.</summary>
    Defined,
    Array,
    Pointer,
    ByReference,

    /// <summary>A generic method's type parameter, still to be inferred.</summary>
    MethodParameter,

    /// <summary>A type whose assembly is not loaded, or whose metadata is not available.</summary>
    Unknown,
}

/// <summary>What a type is, apart from its type arguments.</summary>
/// <param name="FullName">As in metadata: <c>System.Collections.Generic.List`1+Enumerator</c>.</param>
/// <param name="Number">A definition's token, an array's rank, or a type parameter's position.</param>
internal sealed record TypeShape(TypeKind Kind, string FullName = "", int Number = 0, LoadedModule? Module = null);

/// <summary>
/// A type in the target. It is made from metadata, so the target need not have loaded it. Get one from
/// <see cref="TypeSystem"/>.
/// </summary>
internal sealed class RuntimeType(
    TypeSystem types,
    TypeShape shape,
    List<RuntimeType> arguments,
    List<string> tupleNames
)
{
    private string? name;
    private CorType? native;
    private List<Field>? fields;
    private List<Property>? properties;
    private List<Method>? methods;
    private List<RuntimeType>? selfAndBases;
    private List<RuntimeType>? interfaces;

    public TypeSystem Types => types;

    public TypeShape Shape => shape;

    public TypeKind Kind => shape.Kind;

    public string FullName => shape.FullName;

    /// <summary>The module that defines the type. Null unless the kind is <see cref="TypeKind.Defined"/>.</summary>
    public LoadedModule? Module => shape.Module;

    /// <summary>
    /// The type arguments, starting with those of the enclosing types. For an array, pointer or reference, the element
    /// type.
    /// </summary>
    public List<RuntimeType> Arguments => arguments;

    /// <summary>The declared names of this tuple's elements. An unnamed element has an empty string.</summary>
    public List<string> TupleNames => tupleNames;

    /// <summary>The name as C# writes it.</summary>
    public string Name => name ??= TypeNames.Of(this);

    public MetadataReader Metadata => Module!.Image!.Metadata;

    public TypeDefinitionHandle Handle => MetadataTokens.TypeDefinitionHandle(shape.Number);

    public TypeDefinition Definition => Metadata.GetTypeDefinition(Handle);

    public CorClass Class => Module!.Native.Class(shape.Number);

    public CorType Native => native ??= CreateNative();

    public bool IsEnum => Base?.FullName == "System.Enum";

    public bool IsValueType => IsEnum || (Base?.FullName == "System.ValueType" && FullName != "System.Enum");

    public bool IsInterface => Module is not null && Definition.Attributes.HasFlag(TypeAttributes.Interface);

    public bool IsSealed => Module is not null && Definition.Attributes.HasFlag(TypeAttributes.Sealed);

    public bool IsAbstract => Module is not null && Definition.Attributes.HasFlag(TypeAttributes.Abstract);

    /// <summary>Whether there is metadata for the type and for all its type arguments.</summary>
    public bool IsKnown => Kind != TypeKind.Unknown && arguments.TrueForAll(argument => argument.IsKnown);

    /// <summary>Whether the type is a ref struct, such as a span, which cannot leave the stack.</summary>
    public bool IsStackOnly => IsValueType && Attribute("IsByRefLike") is not null;

    /// <summary>Whether the type's module counts as the user's code.</summary>
    public bool IsUsers => Module?.IsUserCode == true;

    /// <summary>Whether the type is a closure or a state machine, whose fields are the variables of a method.</summary>
    public bool HoldsVariables => FullName.Contains("+<", StringComparison.Ordinal) || FSharpTypes.IsClosure(this);

    /// <summary>The T of a <c>Nullable&lt;T&gt;</c>. Null for any other type.</summary>
    public RuntimeType? NullableOf => FullName == "System.Nullable`1" ? arguments[0] : null;

    /// <summary>The T of a <c>Nullable&lt;T&gt;</c>, or else this type itself.</summary>
    public RuntimeType WithoutNullable => NullableOf ?? this;

    /// <summary>The T of a <c>ref T</c>, or else this type itself.</summary>
    public RuntimeType WithoutRef => Kind == TypeKind.ByReference ? arguments[0] : this;

    public bool CanBeNull => !IsValueType || NullableOf is not null;

    /// <summary>The integer type behind an enum, or else this type itself.</summary>
    public RuntimeType Underlying => IsEnum ? Fields.Find(member => !member.IsStatic)!.Type : this;

    public RuntimeType? Base => SelfAndBases is [_, var parent, ..] ? parent : null;

    public List<RuntimeType> SelfAndBases =>
        selfAndBases ??= ReadBase() is { } parent ? [this, .. parent.SelfAndBases] : [this];

    /// <summary>All interfaces that the type implements, including inherited ones.</summary>
    public List<RuntimeType> Interfaces =>
        interfaces ??= [
            .. DeclaredInterfaces
                .SelectMany(each => each.Interfaces.Prepend(each))
                .Concat(Base?.Interfaces ?? [])
                .Distinct(),
        ];

    public IEnumerable<RuntimeType> DeclaredInterfaces =>
        shape switch
        {
            { Kind: TypeKind.Defined } => Definition
                .GetInterfaceImplementations()
                .Select(handle => Context.Type(Metadata.GetInterfaceImplementation(handle).Interface)),
            { Kind: TypeKind.Array, Number: 1 } =>
            [
                types.Core("System.Collections.Generic.IList`1", arguments[0]),
                types.Core("System.Collections.Generic.IReadOnlyList`1", arguments[0]),
            ],
            _ => [],
        };

    public List<Field> Fields =>
        fields ??= Module is null ? [] : [.. Definition.GetFields().Select(handle => new Field(this, handle))];

    public List<Property> Properties =>
        properties ??= Module is null
            ? []
            : [.. Definition.GetProperties().Select(handle => new Property(this, handle))];

    public List<Method> Methods =>
        methods ??= Module is null ? [] : [.. Definition.GetMethods().Select(handle => new Method(this, handle))];

    /// <summary>What the tokens and signatures inside this type mean.</summary>
    public SignatureContext Context => new(types, Module!, arguments, null);

    public BlobReader? Attribute(string attribute) => Module is null ? null : Metadata.Attribute(Handle, attribute);

    public RuntimeType WithArguments(List<RuntimeType> others) => types.Get(shape, others, tupleNames);

    private RuntimeType? ReadBase() =>
        Kind switch
        {
            TypeKind.Defined when !Definition.BaseType.IsNil => Context.Type(Definition.BaseType),
            TypeKind.Array => types.Core("System.Array"),
            _ => null,
        };

    private CorType CreateNative()
    {
        var created = Kind switch
        {
            TypeKind.Defined => Class.Instantiate(IsValueType, arguments.ConvertAll(argument => argument.Native)),
            TypeKind.Array => Base!.Module!.Native.ArrayOf(arguments[0].Native, shape.Number),
            _ => throw new DebuggerException(
                $"The debugger cannot use the type {Name}: the target has not loaded it, or it has no metadata."
            ),
        };
        created.Keep();
        return created;
    }
}
