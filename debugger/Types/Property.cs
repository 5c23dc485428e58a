using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Types;

internal sealed class Property(RuntimeType owner, PropertyDefinitionHandle handle)
    : Member(owner, handle, owner.Metadata.GetPropertyDefinition(handle).Name)
{
    private readonly PropertyAccessors accessors = owner.Metadata.GetPropertyDefinition(handle).GetAccessors();

    /// <summary>For an explicit interface implementation, this is the property's name without the interface.</summary>
    public override string SourceName => Name[(Name.LastIndexOf('.') + 1)..];

    public override bool IsStatic => (Getter ?? Setter)?.IsStatic == true;

    public override bool IsPublic => (Getter ?? Setter)?.IsPublic == true || Name.Contains('.');

    public override RuntimeType Type => Getter?.Type ?? Setter!.Parameters[^1].Type;

    public Method? Getter { get; } =
        Accessor(owner, owner.Metadata.GetPropertyDefinition(handle).GetAccessors().Getter);

    public Method? Setter => Accessor(Owner, accessors.Setter);

    public bool IsIndexer => (Getter?.ParameterCount ?? (Setter?.ParameterCount - 1)) > 0;

    /// <summary>The field behind an auto-property.</summary>
    public Field? BackingField => Owner.Fields.Find(member => member.SourceName == Name);

    private static Method? Accessor(RuntimeType owner, MethodDefinitionHandle accessor) =>
        accessor.IsNil ? null : new Method(owner, accessor);
}
