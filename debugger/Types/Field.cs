using System.Reflection;
using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Types;

internal sealed class Field(RuntimeType owner, FieldDefinitionHandle handle)
    : Member(owner, handle, owner.Metadata.GetFieldDefinition(handle).Name)
{
    private readonly FieldDefinition definition = owner.Metadata.GetFieldDefinition(handle);

    /// <summary>The name of the property or parameter that the field stores, or else the field's own name.</summary>
    public override string? SourceName =>
        GeneratedName.Parse(Name) switch
        {
            // F# appends @ to the name of a property's backing field, and @ with a line number to some other fields.
            null => Name.IndexOf('@') is > 0 and var mark ? Name[..mark] : Name,
            { Kind: GeneratedName.BackingField or GeneratedName.AnonymousTypeField } stored => stored.Origin,
            { Kind: GeneratedName.PrimaryConstructorParameter } parameter => parameter.Origin,
            _ => null,
        };

    /// <summary>Whether the field stores a parameter of a primary constructor.</summary>
    public bool IsCapturedParameter => GeneratedName.Parse(Name)?.Kind == GeneratedName.PrimaryConstructorParameter;

    /// <summary>Whether the field holds the handlers of the event of the same name.</summary>
    public bool IsEvent =>
        Owner
            .Definition.GetEvents()
            .Any(each => Owner.Metadata.GetString(Owner.Metadata.GetEventDefinition(each).Name) == Name);

    public override bool IsStatic => definition.Attributes.HasFlag(FieldAttributes.Static);

    public override bool IsPublic =>
        (definition.Attributes & FieldAttributes.FieldAccessMask) == FieldAttributes.Public;

    public override RuntimeType Type =>
        Tuples.WithNames(definition.DecodeSignature(Owner.Context, null), Owner.Metadata, Handle);

    public bool IsConstant => IsLiteral || (IsStatic && Constants.DecimalOf(Owner.Metadata, Handle) is not null);

    public object? Constant => Constants.Of(Owner.Metadata, Handle, definition.GetDefaultValue());

    private bool IsLiteral => definition.Attributes.HasFlag(FieldAttributes.Literal);

    public CorValue In(CorValue instance) => instance.Field(Owner.Class, Token);
}
