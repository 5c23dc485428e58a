using System.Numerics;

namespace AttachProxy.Debugger.Calls;

/// <summary>C#'s conversions between number types. Types are identified by their full names in metadata.</summary>
internal static class Numbers
{
    private const int FirstInt = 5;
    private const int FirstFloatingPoint = 11;

    // In the order in which overloads are preferred.
    private static readonly string[] Names =
    [
        .. "Char SByte Byte Int16 UInt16 Int32 UInt32 IntPtr UIntPtr Int64 UInt64 Single Double Decimal"
            .Split(' ')
            .Select(name => "System." + name),
    ];

    public static bool IsNumber(RuntimeType type) => Names.Contains(type.FullName);

    /// <summary>Orders types from the narrowest number to the widest. All other types come after those.</summary>
    public static int Rank(RuntimeType type) => IsNumber(type) ? Array.IndexOf(Names, type.FullName) : Names.Length;

    /// <summary>
    /// Returns the distance in rank of an implicit conversion to a wider type, or null if C# has no such conversion.
    /// </summary>
    public static int? Widening(RuntimeType from, RuntimeType to)
    {
        var source = Array.IndexOf(Names, from.FullName);
        var target = Array.IndexOf(Names, to.FullName);
        // A native integer may have only 32 bits.
        if (source < 0 || target <= source || (from.Name, to.Name) is ("uint", "nint"))
            return null;
        var isImplicit =
            source >= FirstFloatingPoint ? to.Name == "double" : target >= FirstFloatingPoint || HoldsAllOf(to, from);
        return isImplicit ? target - source : null;
    }

    /// <summary>Whether an integer keeps its value in another integer type.</summary>
    public static bool Fits(Scalar value, RuntimeType type) =>
        value.Integer is { } number
        && Array.IndexOf(Names, type.FullName) is > 0 and < FirstFloatingPoint
        && Cast(value, type).Integer == number;

    /// <summary>
    /// Casts to a number type or an enum. An integer that is too large is truncated, as in an unchecked cast.
    /// </summary>
    public static Scalar Cast(Scalar value, RuntimeType type)
    {
        try
        {
            var name = type.Underlying.FullName;
            var data = value.Data switch
            {
                // The processor converts a float or a double to int before narrowing it further.
                float or double when Rank(type.Underlying) < FirstInt => Cast(
                    int.CreateTruncating(Convert.ToDouble(value.Data)),
                    name
                ),
                float number => Cast(number, name),
                double number => Cast(number, name),
                decimal number => CastChecked(number, name),
                _ => Cast(value.Integer!.Value, name),
            };
            return type.IsEnum ? new EnumValue(data, type) : new Scalar(data, type) { IsConstant = value.IsConstant };
        }
        catch (OverflowException)
        {
            throw new DebuggerException($"{value.Display} does not fit in a {type.Name}.");
        }
    }

    /// <summary>C# throws if a decimal does not fit in an integer type, even in unchecked code.</summary>
    private static object CastChecked(decimal number, string name)
    {
        var result = Cast(number, name);
        var isInteger = result is not (bool or float or double or decimal);
        return isInteger && new Scalar(result).Integer != (Int128)number ? throw new OverflowException() : result;
    }

    private static object Cast<T>(T number, string name)
        where T : INumber<T> =>
        name switch
        {
            "System.Boolean" => !T.IsZero(number),
            "System.Char" => (char)ushort.CreateTruncating(number),
            "System.SByte" => sbyte.CreateTruncating(number),
            "System.Byte" => byte.CreateTruncating(number),
            "System.Int16" => short.CreateTruncating(number),
            "System.UInt16" => ushort.CreateTruncating(number),
            "System.Int32" => int.CreateTruncating(number),
            "System.UInt32" => uint.CreateTruncating(number),
            "System.Int64" or "System.IntPtr" => long.CreateTruncating(number),
            "System.UInt64" or "System.UIntPtr" => ulong.CreateTruncating(number),
            "System.Single" => float.CreateTruncating(number),
            "System.Double" => double.CreateTruncating(number),
            _ => (object)decimal.CreateChecked(number),
        };

    private static bool HoldsAllOf(RuntimeType wider, RuntimeType integer) =>
        IsSigned(wider)
            ? IsSigned(integer) || Size(wider) > Size(integer)
            : !IsSigned(integer) && Size(wider) >= Size(integer);

    private static bool IsSigned(RuntimeType type) => type.Name is "sbyte" or "short" or "int" or "nint" or "long";

    private static int Size(RuntimeType type) => ScalarBytes.Of(Cast(0, type.FullName)).Length;
}
