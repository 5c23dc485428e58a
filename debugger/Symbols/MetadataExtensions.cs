using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Symbols;

internal static class MetadataExtensions
{
    /// <summary>The name of a defined or referenced type, without its namespace. Empty for any other handle.</summary>
    public static string SimpleName(this MetadataReader metadata, EntityHandle type)
    {
        var name = type switch
        {
            { IsNil: true } => default,
            { Kind: HandleKind.TypeDefinition } => metadata.GetTypeDefinition((TypeDefinitionHandle)type).Name,
            { Kind: HandleKind.TypeReference } => metadata.GetTypeReference((TypeReferenceHandle)type).Name,
            _ => default,
        };
        return metadata.GetString(name);
    }

    /// <summary>The name of a defined or referenced method or field, without its type.</summary>
    public static string MemberName(this MetadataReader metadata, EntityHandle member)
    {
        if (member.Kind == HandleKind.MethodSpecification)
            member = metadata.GetMethodSpecification((MethodSpecificationHandle)member).Method;
        var name = member.Kind switch
        {
            HandleKind.MethodDefinition => metadata.GetMethodDefinition((MethodDefinitionHandle)member).Name,
            HandleKind.FieldDefinition => metadata.GetFieldDefinition((FieldDefinitionHandle)member).Name,
            _ => metadata.GetMemberReference((MemberReferenceHandle)member).Name,
        };
        return metadata.GetString(name);
    }

    /// <summary>The type that a defined or referenced method belongs to, without any type arguments.</summary>
    public static EntityHandle OwnerOf(this MetadataReader metadata, EntityHandle method)
    {
        if (method.Kind == HandleKind.MethodSpecification)
            method = metadata.GetMethodSpecification((MethodSpecificationHandle)method).Method;
        if (method.Kind == HandleKind.MethodDefinition)
            return metadata.GetMethodDefinition((MethodDefinitionHandle)method).GetDeclaringType();

        var owner = metadata.GetMemberReference((MemberReferenceHandle)method).Parent;
        if (owner.Kind != HandleKind.TypeSpecification)
            return owner;
        var signature = metadata.GetBlobReader(metadata.GetTypeSpecification((TypeSpecificationHandle)owner).Signature);
        if (signature.ReadSignatureTypeCode() != SignatureTypeCode.GenericTypeInstance)
            return owner;
        signature.ReadSignatureTypeCode(); // whether it is a class or a struct
        return signature.ReadTypeHandle();
    }

    /// <summary>
    /// Returns a reader for an attribute's arguments, or null if the owner lacks the attribute. Give the name without
    /// the suffix "Attribute".
    /// </summary>
    public static BlobReader? Attribute(this MetadataReader metadata, EntityHandle owner, string name)
    {
        foreach (var handle in metadata.GetCustomAttributes(owner))
        {
            var attribute = metadata.GetCustomAttribute(handle);
            if (metadata.SimpleName(metadata.OwnerOf(attribute.Constructor)) != name + "Attribute")
                continue;
            var arguments = metadata.GetBlobReader(attribute.Value);
            arguments.Offset = Math.Min(sizeof(ushort), arguments.Length); // past the format's version
            return arguments;
        }
        return null;
    }

    public static bool HasAttribute(this MetadataReader metadata, EntityHandle owner, string name) =>
        metadata.Attribute(owner, name) is not null;

    public static object? ConstantValue(this MetadataReader metadata, ConstantHandle handle)
    {
        var constant = metadata.GetConstant(handle);
        return metadata.GetBlobReader(constant.Value).ReadConstant(constant.TypeCode);
    }
}
