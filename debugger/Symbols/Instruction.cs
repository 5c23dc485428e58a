using System.Reflection.Emit;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace AttachProxy.Debugger.Symbols;

/// <summary>One IL instruction.</summary>
/// <param name="End">The offset of the next instruction.</param>
/// <param name="Operand">Its token or small integer, if it has one.</param>
internal sealed record Instruction(int Offset, int End, ILOpCode Code, int Operand)
{
    private static readonly Dictionary<ILOpCode, OperandType> OperandTypes = typeof(OpCodes)
        .GetFields()
        .Select(field => (OpCode)field.GetValue(null)!)
        .ToDictionary(code => (ILOpCode)code.Value, code => code.OperandType);

    public bool IsCall => Code is ILOpCode.Call or ILOpCode.Callvirt;

    /// <summary>The method or field that the instruction refers to.</summary>
    public EntityHandle Member => MetadataTokens.EntityHandle(Operand);

    /// <summary>The integer constant that the instruction loads. Null for any other kind of instruction.</summary>
    public int? Constant =>
        Code switch
        {
            >= ILOpCode.Ldc_i4_m1 and <= ILOpCode.Ldc_i4_8 => (int)Code - (int)ILOpCode.Ldc_i4_0,
            ILOpCode.Ldc_i4_s or ILOpCode.Ldc_i4 => Operand,
            _ => null,
        };

    public int? LoadedLocal =>
        Code switch
        {
            >= ILOpCode.Ldloc_0 and <= ILOpCode.Ldloc_3 => Code - ILOpCode.Ldloc_0,
            ILOpCode.Ldloc_s or ILOpCode.Ldloc => Operand,
            _ => null,
        };

    public int? StoredLocal =>
        Code switch
        {
            >= ILOpCode.Stloc_0 and <= ILOpCode.Stloc_3 => Code - ILOpCode.Stloc_0,
            ILOpCode.Stloc_s or ILOpCode.Stloc => Operand,
            _ => null,
        };

    public static List<Instruction> AllOf(MethodBodyBlock body)
    {
        const int twoBytePrefix = 0xfe;
        var instructions = new List<Instruction>();
        var reader = body.GetILReader();
        while (reader.RemainingBytes > 0)
        {
            var offset = reader.Offset;
            var first = reader.ReadByte();
            var code = (ILOpCode)(first == twoBytePrefix ? (first << 8) | reader.ReadByte() : first);
            var operand = ReadOperand(ref reader, OperandTypes[code]);
            instructions.Add(new Instruction(offset, reader.Offset, code, operand));
        }
        return instructions;
    }

    private static int ReadOperand(ref BlobReader reader, OperandType type)
    {
        switch (type)
        {
            case OperandType.InlineNone:
                return 0;
            case OperandType.ShortInlineBrTarget or OperandType.ShortInlineI:
                return reader.ReadSByte();
            case OperandType.ShortInlineVar:
                return reader.ReadByte();
            case OperandType.InlineVar:
                return reader.ReadUInt16();
            case OperandType.InlineI8 or OperandType.InlineR:
                reader.ReadInt64();
                return 0;
            case OperandType.InlineSwitch:
                var targets = reader.ReadInt32();
                reader.Offset += targets * sizeof(int);
                return 0;
            default:
                return reader.ReadInt32();
        }
    }
}
