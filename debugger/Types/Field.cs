using System.Reflection;
using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Types;

internal sealed class Field(RuntimeType owner, FieldDefinitionHandle handle)
    : Member(owner, handle, owner.Metadata.GetFieldDefinition(handle).Name)
{
    private readonly FieldDefinition definition = owner.Metadata.GetFieldDefinition(handle);

    /// <summary>The name of the property or parameter that it stores, or its own.</summary>
    public override string? SourceName =>
        GeneratedName.Parse(Name) switch
        {
            null => Name,
            {
                Kind: GeneratedName.BackingField
                    or GeneratedName.AnonymousTypeField
                    or GeneratedName.PrimaryConstructorParameter
            } stored => stored.Origin,
            _ => null,
        };

    public override bool IsStatic => definition.Attributes.HasFlag(FieldAttributes.Static);

    public override bool IsPublic =>
        (definition.Attributes & FieldAttributes.FieldAccessMask) == FieldAttributes.Public;

    public override RuntimeType Type =>
        Tuples.WithNames(definition.DecodeSignature(Owner.Context, null), Owner.Metadata, Handle);

    public bool IsConstant => definition.Attributes.HasFlag(FieldAttributes.Literal);

    public object? Constant => Owner.Metadata.ConstantValue(definition.GetDefaultValue());

    public CorValue In(CorValue instance) => instance.Field(Owner.Class, Token);
}
