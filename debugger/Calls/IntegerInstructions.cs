using System.Reflection.Metadata;
using static System.Reflection.Metadata.ILOpCode;

namespace AttachProxy.Debugger.Calls;

/// <summary>
/// Carries out IL's arithmetic, comparisons and branches for <see cref="Interpreter"/>. The methods return null for
/// instructions and operands that they do not support.
/// </summary>
internal static class IntegerInstructions
{
    /// <summary>
    /// Converts a result to its declared type. IL computes with 32-bit and 64-bit integers, and only the signature says
    /// that a result is a bool, a byte or an enum.
    /// </summary>
    public static Value AsType(Value value, RuntimeType type) =>
        Bits.Of(value) is { } bits && (type.Name == "bool" || Numbers.IsNumber(type.Underlying))
            ? Numbers.Cast(new Scalar(bits.Signed), type)
            : value;

    public static bool? IsTaken(ILOpCode branch, Stack<Value> stack) =>
        branch switch
        {
            Br => true,
            Brtrue or Brfalse => IsSet(stack.Pop()) is { } isSet ? isSet == (branch == Brtrue) : null,
            >= Beq and <= Blt_un => Compare(branch, stack),
            _ => null,
        };

    public static Value? Compute(ILOpCode opCode, Stack<Value> stack)
    {
        switch (opCode)
        {
            case Ceq or Cgt or Cgt_un or Clt or Clt_un:
                var branch = opCode switch
                {
                    Ceq => Beq,
                    Cgt => Bgt,
                    Cgt_un => Bgt_un,
                    Clt => Blt,
                    _ => Blt_un,
                };
                return Compare(branch, stack) is { } truth ? new Scalar(truth ? 1 : 0) : null;
            case Neg or Not or Conv_i1 or Conv_u1 or Conv_i2 or Conv_u2 or Conv_i4 or Conv_u4 or Conv_i8 or Conv_u8:
                return Bits.Of(stack.Pop()) is { } operand ? Unary(opCode, operand) : null;
            case >= Add and <= Shr_un:
                var right = Bits.Of(stack.Pop());
                var left = Bits.Of(stack.Pop());
                if (left is null || right is null)
                    return null;
                return Binary(opCode, left, right) is { } result ? left.With(result) : null;
            default:
                return null;
        }
    }

    private static Scalar Unary(ILOpCode opCode, Bits a) =>
        opCode switch
        {
            Neg => a.With(-a.Signed),
            Not => a.With(~a.Signed),
            Conv_i1 => new Scalar((int)(sbyte)a.Signed),
            Conv_u1 => new Scalar((int)(byte)a.Signed),
            Conv_i2 => new Scalar((int)(short)a.Signed),
            Conv_u2 => new Scalar((int)(ushort)a.Signed),
            Conv_i8 => new Scalar(a.Signed),
            Conv_u8 => new Scalar(a.Unsigned),
            _ => new Scalar((int)a.Signed),
        };

    private static long? Binary(ILOpCode opCode, Bits a, Bits b) =>
        opCode switch
        {
            Add => a.Signed + b.Signed,
            Sub => a.Signed - b.Signed,
            Mul => a.Signed * b.Signed,
            Div when b.Signed > 0 => a.Signed / b.Signed,
            Rem when b.Signed > 0 => a.Signed % b.Signed,
            And => a.Signed & b.Signed,
            Or => a.Signed | b.Signed,
            Xor => a.Signed ^ b.Signed,
            Shl => a.Signed << (int)b.Signed,
            Shr => a.Signed >> (int)b.Signed,
            Shr_un => (long)(a.Unsigned >> (int)b.Signed),
            _ => null,
        };

    private static bool? Compare(ILOpCode branch, Stack<Value> stack)
    {
        var (right, left) = (stack.Pop(), stack.Pop());
        if (Bits.Of(left) is not { } a || Bits.Of(right) is not { } b)
        {
            // References can only be compared with null here. C# compiles "!= null" to an unsigned "greater than null".
            return right.IsNull && branch is Beq or Bne_un or Bgt_un ? left.IsNull == (branch == Beq) : null;
        }
        var order = branch >= Bne_un ? a.Unsigned.CompareTo(b.Unsigned) : a.Signed.CompareTo(b.Signed);
        return branch switch
        {
            Beq => order == 0,
            Bne_un => order != 0,
            Bge or Bge_un => order >= 0,
            Bgt or Bgt_un => order > 0,
            Ble or Ble_un => order <= 0,
            _ => order < 0,
        };
    }

    private static bool? IsSet(Value value)
    {
        if (Bits.Of(value) is { } bits)
            return bits.Signed != 0;
        return value is Scalar { Data: Pointer } ? null : !value.IsNull;
    }

    private sealed record Bits(long Signed, bool IsLong)
    {
        public ulong Unsigned => IsLong ? (ulong)Signed : (uint)Signed;

        /// <summary>
        /// Returns null if the value is not an integer or a bool. A boxed number is a reference to IL, so it gives null
        /// too.
        /// </summary>
        public static Bits? Of(Value value) =>
            value switch
            {
                Scalar { Data: not (null or string), DeclaredType.IsValueType: false } => null,
                Scalar { Data: bool truth } => new Bits(truth ? 1 : 0, IsLong: false),
                Scalar { Data: long or ulong, Integer: { } number } => new Bits((long)number, IsLong: true),
                Scalar { Integer: { } number } => new Bits((int)number, IsLong: false),
                _ => null,
            };

        public Scalar With(long result) => IsLong ? new Scalar(result) : new Scalar((int)result);
    }
}
