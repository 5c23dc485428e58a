using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Symbols;

internal static class MetadataExtensions
{
    /// <summary>The name of a defined or referenced type, without its namespace. Empty for any other handle.</summary>
    public static string SimpleName(this MetadataReader metadata, EntityHandle type) =>
        type.IsNil
            ? ""
            : type.Kind switch
            {
                HandleKind.TypeDefinition => metadata.GetString(
                    metadata.GetTypeDefinition((TypeDefinitionHandle)type).Name
                ),
                HandleKind.TypeReference => metadata.GetString(
                    metadata.GetTypeReference((TypeReferenceHandle)type).Name
                ),
                _ => "",
            };

    /// <summary>The arguments of an attribute, which is named without its suffix. Null if it is not there.</summary>
    public static BlobReader? Attribute(this MetadataReader metadata, EntityHandle owner, string name)
    {
        foreach (var handle in metadata.GetCustomAttributes(owner))
        {
            var attribute = metadata.GetCustomAttribute(handle);
            var type =
                attribute.Constructor.Kind == HandleKind.MemberReference
                    ? metadata.GetMemberReference((MemberReferenceHandle)attribute.Constructor).Parent
                    : metadata.GetMethodDefinition((MethodDefinitionHandle)attribute.Constructor).GetDeclaringType();
            if (metadata.SimpleName(type) != name + "Attribute")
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
