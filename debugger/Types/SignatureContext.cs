using System.Collections.Immutable;
using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Types;

/// <summary>
/// Resolves metadata tokens and signatures, given a module and the type arguments of a type and of a method.
/// </summary>
/// <param name="methodArguments">Null leaves the method's type parameters open, to be inferred.</param>
internal sealed class SignatureContext(
    TypeSystem types,
    LoadedModule module,
    List<RuntimeType> typeArguments,
    List<RuntimeType>? methodArguments
) : ISignatureTypeProvider<RuntimeType, object?>
{
    private MetadataReader Metadata => module.Image!.Metadata;

    public RuntimeType Type(EntityHandle handle) =>
        handle.Kind switch
        {
            HandleKind.TypeDefinition => types.Defined(module, (TypeDefinitionHandle)handle, []),
            HandleKind.TypeReference => Referenced((TypeReferenceHandle)handle),
            HandleKind.TypeSpecification => Metadata
                .GetTypeSpecification((TypeSpecificationHandle)handle)
                .DecodeSignature(this, null),
            _ => types.Unknown("<unknown type>"),
        };

    /// <summary>Resolves a field's token. Returns null if the field's assembly is not loaded.</summary>
    public Field? Field(EntityHandle handle)
    {
        if (handle.Kind == HandleKind.FieldDefinition)
        {
            var declaring = Metadata.GetFieldDefinition((FieldDefinitionHandle)handle).GetDeclaringType();
            return Type(declaring).Fields.Find(field => field.Handle == handle);
        }
        var reference = Metadata.GetMemberReference((MemberReferenceHandle)handle);
        return Type(reference.Parent).Fields.Find(field => Metadata.StringComparer.Equals(reference.Name, field.Name));
    }

    /// <summary>Resolves a method's token. Returns null if the method's assembly is not loaded.</summary>
    public Method? Method(EntityHandle handle)
    {
        switch (handle.Kind)
        {
            case HandleKind.MethodDefinition:
                var declaring = Metadata.GetMethodDefinition((MethodDefinitionHandle)handle).GetDeclaringType();
                var methods = types.DefinedWithFirstOf(module, declaring, typeArguments).Methods;
                return methods.Find(method => method.Handle == handle);
            case HandleKind.MethodSpecification:
                var specification = Metadata.GetMethodSpecification((MethodSpecificationHandle)handle);
                return Method(specification.Method)?.WithArguments([.. specification.DecodeSignature(this, null)]);
            default:
                var reference = Metadata.GetMemberReference((MemberReferenceHandle)handle);
                var owner = Type(reference.Parent);
                var insideOwner = new SignatureContext(types, module, owner.Arguments, null);
                var signature = reference.DecodeMethodSignature(insideOwner, null);
                return owner.Methods.Find(method =>
                    Metadata.StringComparer.Equals(reference.Name, method.Name) && method.Has(signature)
                );
        }
    }

    public RuntimeType GetPrimitiveType(PrimitiveTypeCode typeCode) => types.Core($"System.{typeCode}");

    public RuntimeType GetTypeFromDefinition(MetadataReader reader, TypeDefinitionHandle handle, byte rawTypeKind) =>
        Type(handle);

    public RuntimeType GetTypeFromReference(MetadataReader reader, TypeReferenceHandle handle, byte rawTypeKind) =>
        Type(handle);

    public RuntimeType GetTypeFromSpecification(
        MetadataReader reader,
        object? genericContext,
        TypeSpecificationHandle handle,
        byte rawTypeKind
    ) => Type(handle);

    public RuntimeType GetGenericInstantiation(RuntimeType genericType, ImmutableArray<RuntimeType> typeArguments) =>
        genericType.WithArguments([.. typeArguments]);

    public RuntimeType GetGenericTypeParameter(object? genericContext, int index) =>
        typeArguments.ElementAtOrDefault(index) ?? types.Unknown("T");

    public RuntimeType GetGenericMethodParameter(object? genericContext, int index) =>
        methodArguments?.ElementAtOrDefault(index)
        ?? types.Get(new TypeShape(TypeKind.MethodParameter, "T", index), []);

    public RuntimeType GetSZArrayType(RuntimeType elementType) => types.ArrayOf(elementType);

    public RuntimeType GetArrayType(RuntimeType elementType, ArrayShape shape) =>
        types.ArrayOf(elementType, shape.Rank);

    public RuntimeType GetByReferenceType(RuntimeType elementType) =>
        types.Get(new TypeShape(TypeKind.ByReference), [elementType]);

    public RuntimeType GetPointerType(RuntimeType elementType) =>
        types.Get(new TypeShape(TypeKind.Pointer), [elementType]);

    public RuntimeType GetFunctionPointerType(MethodSignature<RuntimeType> signature) => types.Unknown("delegate*");

    public RuntimeType GetModifiedType(RuntimeType modifier, RuntimeType unmodifiedType, bool isRequired) =>
        unmodifiedType;

    public RuntimeType GetPinnedType(RuntimeType elementType) => elementType;

    private RuntimeType Referenced(TypeReferenceHandle handle)
    {
        var reference = Metadata.GetTypeReference(handle);
        var name = Metadata.GetString(reference.Name);
        while (reference.ResolutionScope.Kind == HandleKind.TypeReference)
        {
            reference = Metadata.GetTypeReference((TypeReferenceHandle)reference.ResolutionScope);
            name = $"{Metadata.GetString(reference.Name)}+{name}";
        }
        name = TypeIndex.Join(Metadata.GetString(reference.Namespace), name);
        var assembly = AssemblyName(reference.ResolutionScope);
        return types.Index.Find(name, module, assembly) is var (home, definition)
            ? types.Defined(home, definition, [])
            : types.Unknown(name);
    }

    private string? AssemblyName(EntityHandle scope) =>
        scope.Kind == HandleKind.AssemblyReference
            ? Metadata.GetString(Metadata.GetAssemblyReference((AssemblyReferenceHandle)scope).Name)
            : null;
}
