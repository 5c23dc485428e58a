using System.Globalization;
using System.Numerics;
using AttachProxy.Debugger.Calls;

namespace AttachProxy.Debugger.Expressions;

/// <summary>
/// C#'s built-in operators, on values that have been copied out of the target. The methods return null if C# has no
/// such operator for the operands.
/// </summary>
internal static class Arithmetic
{
    public static Scalar? TryApply(string symbol, Scalar operand)
    {
        if (operand is EnumValue { Type: { } enumType })
            return symbol == "~" ? Numbers.Cast(new Scalar((long)~operand.Integer!.Value), enumType) : null;
        var data = (symbol, operand) switch
        {
            ("!", { Data: bool truth }) => !truth,
            ("~", { Integer: { } number }) => Narrow(~number, operand.Data!, operand.Data!),
            ("+", { Integer: { } number }) => Narrow(number, operand.Data!, operand.Data!),
            ("+", { IsNumber: true }) => operand.Data,
            ("-", { IsNumber: true }) => Compute("*", new Scalar(-1), operand),
            _ => null,
        };
        return data is null ? null : new Scalar(data) { IsConstant = operand.IsConstant };
    }

    public static Scalar? TryApply(string symbol, Scalar a, Scalar b)
    {
        if (a is EnumValue || b is EnumValue)
            return OnEnums(symbol, a, b);
        return Compute(symbol, a, b) is { } data
            ? new Scalar(data) { IsConstant = a.IsConstant && b.IsConstant }
            : null;
    }

    public static bool IsComparison(string symbol) => symbol is "==" or "!=" or "<" or "<=" or ">" or ">=";

    public static bool? Equality(string symbol, bool areEqual) =>
        symbol switch
        {
            "==" => areEqual,
            "!=" => !areEqual,
            _ => null,
        };

    private static object? Compute(string symbol, Scalar a, Scalar b)
    {
        try
        {
            if (a.Integer is { } i && b.Integer is { } j)
                return symbol is "<<" or ">>" or ">>>" ? Shift(symbol, a, b) : OnIntegers(symbol, i, j, a, b);
            return a.IsNumber && b.IsNumber ? OnFractions(symbol, a, b) : OnOthers(symbol, a, b);
        }
        catch (ArithmeticException error)
        {
            throw new DebuggerException(error.Message);
        }
    }

    // Unlike in C#, an enum may be compared or combined with any integer constant, not only with 0.
    private static Scalar? OnEnums(string symbol, Scalar a, Scalar b)
    {
        var enumType = (a as EnumValue ?? b).Type!;
        var areBothEnums = a is EnumValue && b is EnumValue;
        if (a.Integer is not { } i || b.Integer is not { } j || (areBothEnums && !a.Type!.IsSameAs(b.Type!)))
            return null;
        var number = a is EnumValue ? b : a;
        var isOffset = symbol is "+" or "-" && number.Data is not (uint or long or ulong);
        if (!areBothEnums && !number.IsConstant && !isOffset)
            return null;
        if (IsComparison(symbol))
            return new Scalar(OnNumbers(symbol, i, j));
        var resultType = symbol switch
        {
            "-" when areBothEnums => enumType.Underlying,
            "+" when areBothEnums => null,
            "&" or "|" or "^" or "+" or "-" => enumType,
            _ => null,
        };
        return resultType is null ? null : Numbers.Cast(new Scalar((long)(Int128)OnBits(symbol, i, j)!), resultType);
    }

    private static object? Shift(string symbol, Scalar value, Scalar distance)
    {
        if (distance.Data is uint or long or ulong)
            return null;
        var bits = value.Data is long or ulong ? 64 : 32;
        var count = (int)distance.Integer!.Value & (bits - 1);
        var number = value.Integer!.Value;
        var shifted = symbol switch
        {
            "<<" => number << count,
            ">>" => number >> count,
            _ => (number & ((Int128.One << bits) - 1)) >> count,
        };
        return Narrow(shifted, value.Data!, value.Data!);
    }

    private static object? OnIntegers(string symbol, Int128 i, Int128 j, Scalar a, Scalar b)
    {
        // No integer type holds both all of ulong and negative numbers.
        if ((a.Data is ulong && MayBeNegative(b)) || (b.Data is ulong && MayBeNegative(a)))
            return null;
        var result = OnBits(symbol, i, j);
        return result is Int128 number ? Narrow(number, Promoted(a, b), Promoted(b, a)) : result;
    }

    private static object? OnBits(string symbol, Int128 i, Int128 j) =>
        symbol switch
        {
            "&" => i & j,
            "|" => i | j,
            "^" => i ^ j,
            _ => OnNumbers(symbol, i, j),
        };

    private static object? OnFractions(string symbol, Scalar a, Scalar b)
    {
        static object? Number(Scalar value) => value.Data is char character ? (int)character : value.Data;
        // Unlike in C#, a literal such as 2.5 needs no m suffix when the other operand is a decimal.
        static bool FitsDecimal(Scalar value) => value.IsConstant || value.Data is not (float or double);

        if (a.Data is decimal || b.Data is decimal)
        {
            return FitsDecimal(a) && FitsDecimal(b)
                ? OnNumbers(symbol, Convert.ToDecimal(Number(a)), Convert.ToDecimal(Number(b)))
                : null;
        }
        if (a.Data is double || b.Data is double)
            return OnNumbers(symbol, Convert.ToDouble(Number(a)), Convert.ToDouble(Number(b)));
        return OnNumbers(symbol, Convert.ToSingle(Number(a)), Convert.ToSingle(Number(b)));
    }

    private static object? OnOthers(string symbol, Scalar a, Scalar b)
    {
        if (a.Data is string x && b.Data is string y)
            return Equality(symbol, x == y);
        if (a.Data is bool p && b.Data is bool q)
            return OnTruths(symbol, p, q);
        if (
            !IsComparison(symbol)
            || ParseAsTypeOf(a, b) is not IComparable left
            || ParseAsTypeOf(b, a) is not { } right
        )
            return null;
        return left.GetType() == right.GetType() ? OnNumbers(symbol, left.CompareTo(right), 0) : null;
    }

    private static bool? OnTruths(string symbol, bool a, bool b) =>
        symbol switch
        {
            "&" => a & b,
            "|" => a | b,
            "^" => a ^ b,
            _ => Equality(symbol, a == b),
        };

    private static object? OnNumbers<T>(string symbol, T a, T b)
        where T : INumber<T> =>
        symbol switch
        {
            "<" => a < b,
            "<=" => a <= b,
            ">" => a > b,
            ">=" => a >= b,
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            "/" => a / b,
            "%" => a % b,
            _ => Equality(symbol, a == b),
        };

    // C# has no literals for Guids, dates or times, so a string that is compared with one is parsed as that type.
    private static object? ParseAsTypeOf(Scalar value, Scalar other)
    {
        if (value.Data is not string text)
            return value.Data;
        var culture = CultureInfo.InvariantCulture;
        try
        {
            return other.Data switch
            {
                Guid => Guid.Parse(text),
                DateTime => DateTime.Parse(text, culture, DateTimeStyles.RoundtripKind),
                DateOnly => DateOnly.Parse(text, culture),
                TimeOnly => TimeOnly.Parse(text, culture),
                TimeSpan => TimeSpan.Parse(text, culture),
                _ => text,
            };
        }
        catch (FormatException)
        {
            throw new DebuggerException(
                $"{value.Display} is not a {other.TypeName}. Write it like \"{other.Display}\"."
            );
        }
    }

    private static bool MayBeNegative(Scalar value) =>
        value.IsConstant ? value.Integer < 0 : value.Data is sbyte or short or int or long;

    // If the other operand is a uint, an operand that is no wider and cannot be negative is treated as a uint too.
    private static object Promoted(Scalar value, Scalar other) =>
        other.Data is uint && value.Data is not (long or ulong) && !MayBeNegative(value) ? other.Data : value.Data!;

    // Converts the result to the type that C# would give it, wrapping around on overflow.
    private static object Narrow(Int128 number, object a, object b) =>
        (a, b) switch
        {
            (ulong, _) or (_, ulong) => (ulong)number,
            (uint, uint) => (uint)number,
            (long or uint, _) or (_, long or uint) => (long)number,
            _ => (object)(int)number,
        };
}
