using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace AttachProxy.Debugger.Types;

/// <summary>A field, property or method of a type, with that type's arguments filled in.</summary>
internal abstract class Member(RuntimeType owner, EntityHandle handle, StringHandle name)
{
    public RuntimeType Owner => owner;

    public EntityHandle Handle => handle;

    public int Token => MetadataTokens.GetToken(handle);

    /// <summary>The name in metadata.</summary>
    public string Name { get; } = owner.Metadata.GetString(name);

    /// <summary>The name in the source. Null for a member that the compiler generated for its own use.</summary>
    public abstract string? SourceName { get; }

    public abstract bool IsStatic { get; }

    public abstract bool IsPublic { get; }

    /// <summary>The type of the field or property, or the return type of the method.</summary>
    public abstract RuntimeType Type { get; }

    public BlobReader? Attribute(string attribute) => owner.Metadata.Attribute(handle, attribute);
}
