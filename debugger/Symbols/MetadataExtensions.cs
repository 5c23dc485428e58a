using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Symbols;

internal static class MetadataExtensions
{
    /// <summary>The name of a defined or referenced type, without its namespace. Empty for any other handle.</summary>
    public static string SimpleName(this MetadataReader metadata, EntityHandle type) => type.IsNil ? "" : type.Kind switch
    {
        HandleKind.TypeDefinition => metadata.GetString(metadata.GetTypeDefinition((TypeDefinitionHandle)type).Name),
        HandleKind.TypeReference => metadata.GetString(metadata.GetTypeReference((TypeReferenceHandle)type).Name),
        _ => "",
    };

    public static List<string> AttributeNames(this MetadataReader metadata, CustomAttributeHandleCollection attributes)
    {
        var names = new List<string>();
        foreach (var handle in attributes)
        {
            var constructor = metadata.GetCustomAttribute(handle).Constructor;
            names.Add(metadata.SimpleName(constructor.Kind == HandleKind.MemberReference
                ? metadata.GetMemberReference((MemberReferenceHandle)constructor).Parent
                : metadata.GetMethodDefinition((MethodDefinitionHandle)constructor).GetDeclaringType()));
        }
        return names;
    }

    public static object? ConstantValue(this MetadataReader metadata, ConstantHandle handle)
    {
        var constant = metadata.GetConstant(handle);
        return metadata.GetBlobReader(constant.Value).ReadConstant(constant.TypeCode);
    }
}
