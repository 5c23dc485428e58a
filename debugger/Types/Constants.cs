using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Types;

/// <summary>The values that are fixed in metadata: those of constants, and the defaults of parameters.</summary>
internal static class Constants
{
    public static object? Of(MetadataReader metadata, EntityHandle owner, ConstantHandle constant) =>
        constant.IsNil ? DecimalOf(metadata, owner) : metadata.ConstantValue(constant);

    /// <summary>Metadata has no constants of type decimal, so compilers write them in an attribute.</summary>
    public static decimal? DecimalOf(MetadataReader metadata, EntityHandle owner)
    {
        if (metadata.Attribute(owner, "DecimalConstant") is not { } blob)
            return null;
        var scale = blob.ReadByte();
        var sign = blob.ReadByte();
        var high = blob.ReadInt32();
        var middle = blob.ReadInt32();
        var low = blob.ReadInt32();
        return new decimal(low, middle, high, sign != 0, scale);
    }
}
