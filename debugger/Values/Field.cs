using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace AttachProxy.Debugger.Values;

internal sealed class Field(RuntimeType owner, FieldDefinitionHandle handle)
{
    private readonly FieldDefinition definition = owner.Metadata!.GetFieldDefinition(handle);

    public RuntimeType Owner => owner;

    public string Name => owner.Metadata!.GetString(definition.Name);

    /// <summary>The name of the property or parameter that it stores, or its own. Null if the source has none for it.</summary>
    public string? SourceName => GeneratedName.Parse(Name) switch
    {
        null => Name,
        { Kind: GeneratedName.BackingField or GeneratedName.AnonymousTypeField or GeneratedName.PrimaryConstructorParameter } stored => stored.Origin,
        _ => null,
    };

    public bool IsStatic => (definition.Attributes & FieldAttributes.Static) != 0;

    public bool IsConstant => (definition.Attributes & FieldAttributes.Literal) != 0;

    public object? Constant => owner.Metadata!.ConstantValue(definition.GetDefaultValue());

    public SignatureTypeCode Kind
    {
        get
        {
            var signature = owner.Metadata!.GetBlobReader(definition.Signature);
            signature.ReadSignatureHeader();
            return signature.ReadSignatureTypeCode();
        }
    }

    public CorValue In(CorValue instance) => instance.Field(owner.Class!, MetadataTokens.GetToken(handle));

    public Value Read(CorValue instance) => Value.Read(() => In(instance), owner.Modules);

    public Value ReadStatic(CorFrame? frame)
    {
        if (!IsConstant) return Value.Read(() => owner.Native.StaticField(MetadataTokens.GetToken(handle), frame), owner.Modules);
        return owner.IsEnum ? new EnumValue(Constant!, owner) : new Scalar(Constant);
    }
}
