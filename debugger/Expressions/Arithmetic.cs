using System.Numerics;

namespace AttachProxy.Debugger.Expressions;

/// <summary>C#'s built-in binary operators, on values that have been copied out of the target.</summary>
internal static class Arithmetic
{
    /// <summary>Null if there is no such operator for the two.</summary>
    public static object? TryApply(string symbol, Scalar a, Scalar b)
    {
        try
        {
            if (a.Integer is { } i && b.Integer is { } j)
                return OnIntegers(symbol, i, j, a, b);
            if (!a.IsNumber || !b.IsNumber)
                return OnOthers(symbol, a, b);
            if (a.Data is decimal || b.Data is decimal)
                return OnNumbers(symbol, Convert.ToDecimal(Number(a)), Convert.ToDecimal(Number(b)));
            if (a.Data is double || b.Data is double)
                return OnNumbers(symbol, Convert.ToDouble(Number(a)), Convert.ToDouble(Number(b)));
            return OnNumbers(symbol, Convert.ToSingle(Number(a)), Convert.ToSingle(Number(b)));
        }
        catch (ArithmeticException error)
        {
            throw new DebuggerException(error.Message);
        }
    }

    public static bool? Equality(string symbol, bool areEqual) =>
        symbol switch
        {
            "==" => areEqual,
            "!=" => !areEqual,
            _ => null,
        };

    private static object? OnIntegers(string symbol, Int128 i, Int128 j, Scalar a, Scalar b)
    {
        if (symbol is "<<" or ">>" or ">>>")
        {
            var bits = a.Data is long or ulong ? 64 : 32;
            var count = (int)j & (bits - 1);
            return Narrow(
                symbol switch
                {
                    "<<" => i << count,
                    ">>" => i >> count,
                    _ => (i & ((Int128.One << bits) - 1)) >> count,
                },
                a.Data!,
                a.Data!
            );
        }
        var result = symbol switch
        {
            "&" => i & j,
            "|" => i | j,
            "^" => i ^ j,
            _ => OnNumbers(symbol, i, j),
        };
        return result is Int128 number ? Narrow(number, Promoted(a, b), Promoted(b, a)) : result;
    }

    private static object? OnOthers(string symbol, Scalar a, Scalar b) =>
        (a.Data, b.Data) switch
        {
            (string x, string y) => Equality(symbol, x == y),
            (bool x, bool y) => symbol switch
            {
                "&" => x & y,
                "|" => x | y,
                "^" => x ^ y,
                _ => Equality(symbol, x == y),
            },
            // There is no literal for a Guid or a date, so their text stands in.
            (Guid or DateTime or DateOnly or TimeOnly or TimeSpan, string text) => Equality(
                symbol,
                a.Display.Equals(text, StringComparison.OrdinalIgnoreCase)
            ),
            (IComparable x, { } y)
                when x.GetType() == y.GetType() && symbol is "==" or "!=" or "<" or "<=" or ">" or ">=" => OnNumbers(
                symbol,
                x.CompareTo(y),
                0
            ),
            _ => null,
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

    private static object? Number(Scalar value) => value.Data is char character ? (int)character : value.Data;

    // Beside a uint, a literal that is not negative is one too, as is anything narrower and unsigned.
    private static object Promoted(Scalar value, Scalar other) =>
        other.Data is uint && value is { Data: byte or ushort or char } or { Type: null, Data: int and >= 0 }
            ? other.Data
            : value.Data!;

    // The type that C# gives the result, wrapping round as it does.
    private static object Narrow(Int128 number, object a, object b) =>
        (a, b) switch
        {
            (ulong, _) or (_, ulong) => (ulong)number,
            (uint, uint) => (uint)number,
            (long or uint, _) or (_, long or uint) => (long)number,
            _ => (object)(int)number,
        };
}
