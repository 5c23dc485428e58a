using AttachProxy.Debugger.Calls;

namespace AttachProxy.Debugger.Expressions;

/// <summary>
/// Decides what an operator means for its operands: arithmetic, the type's own operator, or identity.
/// </summary>
internal static class Operators
{
    private static readonly Dictionary<string, string> BinaryMethods = new()
    {
        ["+"] = "op_Addition",
        ["-"] = "op_Subtraction",
        ["*"] = "op_Multiply",
        ["/"] = "op_Division",
        ["%"] = "op_Modulus",
        ["&"] = "op_BitwiseAnd",
        ["|"] = "op_BitwiseOr",
        ["^"] = "op_ExclusiveOr",
        ["<<"] = "op_LeftShift",
        [">>"] = "op_RightShift",
        [">>>"] = "op_UnsignedRightShift",
        ["=="] = "op_Equality",
        ["!="] = "op_Inequality",
        ["<"] = "op_LessThan",
        ["<="] = "op_LessThanOrEqual",
        [">"] = "op_GreaterThan",
        [">="] = "op_GreaterThanOrEqual",
    };

    public static bool Truth(Value value) =>
        value is Scalar { Data: bool truth }
            ? truth
            : throw new DebuggerException($"Expected true or false, but got {value.Display}.");

    public static Value Apply(string symbol, Value operand, Caller caller) =>
        (symbol, operand) switch
        {
            (_, { IsNull: true }) => operand,
            ("!", Scalar) => new Scalar(!Truth(operand)),
            ("+", Scalar { IsNumber: true }) => operand,
            ("-", Scalar { IsNumber: true, Data: not ulong }) => Apply("*", new Scalar(-1), operand, caller),
            ("~", Scalar { Integer: { } number } scalar) => Numbers.Cast(
                new Scalar((long)~number),
                scalar is EnumValue or { Data: uint or long or ulong }
                    ? caller.Types.ActualTypeOf(operand)!
                    : caller.Types.Core("System.Int32")
            ),
            _ => UserDefined(
                symbol switch
                {
                    "!" => "op_LogicalNot",
                    "+" => "op_UnaryPlus",
                    "-" => "op_UnaryNegation",
                    _ => "op_OnesComplement",
                },
                [operand],
                caller
            ) ?? throw new DebuggerException($"The operator {symbol} cannot be applied to {operand.TypeName}."),
        };

    public static Value Apply(string symbol, Value left, Value right, Caller caller)
    {
        if (left is DefaultLiteral)
            (left, right) = (right, left);
        if (right is DefaultLiteral && caller.Types.StaticTypeOf(left) is { } type)
            right = Conversions.Default(type, caller);
        if (symbol == "+" && (IsText(left) || IsText(right)))
            return new Scalar(Texts.Of(left, caller) + Texts.Of(right, caller));
        if (left.IsNull || right.IsNull)
            return new Scalar(
                symbol is "<" or "<=" or ">" or ">=" ? false : Arithmetic.Equality(symbol, left.IsNull && right.IsNull)
            );

        if (left is Scalar a && right is Scalar b && Arithmetic.TryApply(symbol, a, b) is { } data)
        {
            var enumType = ((a as EnumValue) ?? b as EnumValue)?.Type;
            var staysEnum =
                data is not bool && (symbol is "&" or "|" or "^" or "+" || (symbol == "-" && b is not EnumValue));
            return enumType is not null && staysEnum ? Numbers.Cast(new Scalar(data), enumType) : new Scalar(data);
        }
        return UserDefined(BinaryMethods[symbol], [left, right], caller)
            ?? new Scalar(
                Equality(symbol, left, right, caller)
                    ?? throw new DebuggerException(
                        $"The operator {symbol} cannot be applied to {left.TypeName} and {right.TypeName}."
                    )
            );
    }

    private static bool IsText(Value value) =>
        value is Scalar { Data: string } || (value.IsNull && value.DeclaredType?.Name == "string");

    private static Value? UserDefined(string name, List<Value> operands, Caller caller)
    {
        var candidates = operands
            .Select(caller.Types.StaticTypeOf)
            .OfType<RuntimeType>()
            .SelectMany(type => (type.NullableOf ?? type).SelfAndBases)
            .Distinct()
            .SelectMany(type => type.Methods)
            .Where(method => method.Name == name);
        var match = Overloads.Choose(
            candidates,
            operands.ConvertAll(operand => new CallArgument(operand)),
            [],
            caller.Types
        );
        return match is null ? null : caller.Call(match.Method, null, match.Arguments);
    }

    private static bool? Equality(string symbol, Value left, Value right, Caller caller)
    {
        if (symbol is not ("==" or "!="))
            return null;
        if (Comparisons.PartsOf(left) is not null)
            return Arithmetic.Equality(symbol, Comparisons.AreEqual(left, right, caller));
        if (left.Object is not { Type.IsValueType: false } a || right.Object is not { Type.IsValueType: false } b)
            return null;
        return Arithmetic.Equality(symbol, a.Native.Location == b.Native.Location);
    }
}
