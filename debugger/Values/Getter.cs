using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace AttachProxy.Debugger.Values;

/// <summary>A property's getter. One that only returns a field can be answered without running it.</summary>
internal sealed record Getter(AssemblyImage Image, int Token)
{
    private const byte Nop = (byte)ILOpCode.Nop;
    private const byte LoadThis = (byte)ILOpCode.Ldarg_0;
    private const byte LoadField = (byte)ILOpCode.Ldfld;
    private const byte Store = (byte)ILOpCode.Stloc_0;
    private const byte Jump = (byte)ILOpCode.Br_s;
    private const byte Load = (byte)ILOpCode.Ldloc_0;
    private const byte Return = (byte)ILOpCode.Ret;

    public string? ReturnedField
    {
        get
        {
            if (Image.Method(Token).RelativeVirtualAddress == 0) return null;
            var code = Image.Code(Token);
            return code switch
            {
                [LoadThis, LoadField, _, _, _, _, Return] => FieldName(BitConverter.ToInt32(code, 2)),
                // The same, as a Debug build compiles a block body.
                [Nop, LoadThis, LoadField, _, _, _, _, Store, Jump, 0, Load, Return] => FieldName(BitConverter.ToInt32(code, 3)),
                _ => null,
            };
        }
    }

    public static Getter? Find(RuntimeType owner, string property)
    {
        if (owner.Metadata is not { } metadata) return null;
        foreach (var handle in owner.Definition.GetProperties())
        {
            var definition = metadata.GetPropertyDefinition(handle);
            if (metadata.StringComparer.Equals(definition.Name, property) && definition.GetAccessors().Getter is { IsNil: false } getter)
            {
                return new Getter(owner.Module!.Image!, MetadataTokens.GetToken(getter));
            }
        }
        return null;
    }

    private string FieldName(int token) => Image.Metadata.GetString(MetadataTokens.EntityHandle(token).Kind == HandleKind.FieldDefinition
        ? Image.Metadata.GetFieldDefinition(MetadataTokens.FieldDefinitionHandle(token)).Name
        : Image.Metadata.GetMemberReference(MetadataTokens.MemberReferenceHandle(token)).Name);
}
