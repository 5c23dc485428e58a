using AttachProxy.Debugger.Calls;

namespace AttachProxy.Debugger.Expressions;

/// <summary>
/// Applies a unary or binary operator. It tries built-in arithmetic, a user-defined operator, tuple equality, reference
/// equality, and finally arithmetic on the operands' implicit conversions.
/// </summary>
internal sealed class Operators(string symbol, Caller caller)
{
    private static readonly Dictionary<(string Symbol, int Operands), string> MethodNames = new()
    {
        [("!", 1)] = "op_LogicalNot",
        [("+", 1)] = "op_UnaryPlus",
        [("-", 1)] = "op_UnaryNegation",
        [("~", 1)] = "op_OnesComplement",
        [("+", 2)] = "op_Addition",
        [("-", 2)] = "op_Subtraction",
        [("*", 2)] = "op_Multiply",
        [("/", 2)] = "op_Division",
        [("%", 2)] = "op_Modulus",
        [("&", 2)] = "op_BitwiseAnd",
        [("|", 2)] = "op_BitwiseOr",
        [("^", 2)] = "op_ExclusiveOr",
        [("<<", 2)] = "op_LeftShift",
        [(">>", 2)] = "op_RightShift",
        [(">>>", 2)] = "op_UnsignedRightShift",
        [("==", 2)] = "op_Equality",
        [("!=", 2)] = "op_Inequality",
        [("<", 2)] = "op_LessThan",
        [("<=", 2)] = "op_LessThanOrEqual",
        [(">", 2)] = "op_GreaterThan",
        [(">=", 2)] = "op_GreaterThanOrEqual",
    };

    private TypeSystem Types => caller.Types;

    private bool IsEquality => symbol is "==" or "!=";

    public static bool Truth(Value value) =>
        value is Scalar { Data: bool truth }
            ? truth
            : throw new DebuggerException($"Expected true or false, but got {value.Display}.");

    public static bool MayBeTruth(RuntimeType type) =>
        type.MayAlsoBe(type.Types.Core("System.Boolean")) || Conversions.ToPrimitiveOf(type)?.Type.Name == "bool";

    public static Value Apply(string symbol, Value operand, Caller caller) =>
        new Operators(symbol, caller).Apply([operand]);

    public static Value Apply(string symbol, Value left, Value right, Caller caller)
    {
        Value Typed(Value value, Value other) =>
            value is DefaultLiteral && caller.Types.StaticTypeOf(other) is { } type
                ? Conversions.Default(type, caller)
                : value;

        return new Operators(symbol, caller).Apply([Typed(left, right), Typed(right, left)]);
    }

    /// <summary>
    /// Returns the type of the result, judging only by the types of the operands, or null if there is no such operator.
    /// The built-in operators are applied to sample values, so that their rules are written only once.
    /// </summary>
    public RuntimeType? ResultType(Value[] operands)
    {
        var samples = Array.ConvertAll(operands, operand => SampleOf(operand, TypeOf(operand)));
        if (TypeOfBuiltIn(samples) is { } type)
            return type;
        if (Choose(samples) is { } match)
            return match.Method.Type;
        Value Converted(Value sample) =>
            TypeOf(sample) is { } own && Conversions.ToPrimitiveOf(own) is { } conversion
                ? SampleOf(sample, conversion.Type)
                : sample;
        return TypeOfBuiltIn(Array.ConvertAll(samples, Converted));
    }

    public DebuggerException Refusal(Value[] operands)
    {
        string NameOf(Value operand) =>
            operand.IsNull || operand is Unavailable ? operand.DeclaredType?.Name ?? "null" : operand.ShownTypeName;
        return new($"The operator {symbol} cannot be applied to {string.Join(" and ", operands.Select(NameOf))}.");
    }

    private Value Apply(Value[] operands) => TryApply(operands) ?? throw Refusal(operands);

    private Value? TryApply(Value[] operands)
    {
        if (IsConcatenation(operands))
            return UserDefined(operands) ?? new Scalar(string.Concat(operands.Select(part => Texts.Of(part, caller))));
        if (Array.Exists(operands, operand => operand.IsNull))
            return WithNull(operands);
        // Variables of type object are compared by reference, even if they hold equal strings or numbers.
        if (IsEquality && Array.TrueForAll(operands, IsStoredAsObject))
            return Identity(operands);
        return BuiltIn(operands)
            ?? UserDefined(operands)
            ?? OnTuples(operands)
            ?? Identity(operands)
            ?? OnPrimitives(operands);
    }

    private bool IsStoredAsObject(Value value) => value.Storage is not null && value.DeclaredType == Types.Object;

    private bool IsConcatenation(Value[] operands)
    {
        static bool IsText(Value value) => value is Scalar { Data: string } || value.DeclaredType?.Name == "string";
        return symbol == "+" && operands.Length == 2 && Array.Exists(operands, IsText);
    }

    private Scalar? BuiltIn(Value[] operands) =>
        operands switch
        {
            [Scalar only] => Arithmetic.TryApply(symbol, only),
            [Scalar left, Scalar right] => Arithmetic.TryApply(symbol, left, right),
            _ => null,
        };

    private Value? UserDefined(Value[] operands) =>
        Choose(operands) is { } match ? caller.Call(match.Method, null, match.Arguments) : null;

    private Match? Choose(Value[] operands)
    {
        var name = MethodNames[(symbol, operands.Length)];
        var candidates = operands
            .SelectMany(operand => Types.StaticTypeOf(operand)?.WithoutNullable.SelfAndBases ?? [])
            .Distinct()
            .SelectMany(type => type.Methods)
            .Where(method => method.Name == name);
        return Overloads.Choose(candidates, operands, Types);
    }

    private Scalar? OnTuples(Value[] operands)
    {
        static List<Value>? Elements(Value value) =>
            value is Group { Kind: not GroupKind.Tuple } ? null : Comparisons.PartsOf(value);

        if (!IsEquality || Elements(operands[0]) is not { } these || Elements(operands[1]) is not { } those)
            return null;
        if (these.Count != those.Count)
            return null;
        var results = these.Zip(those, (a, b) => Truth(Apply("==", a, b, caller))).ToList();
        return Equality(!results.Contains(false));
    }

    private Scalar? Identity(Value[] operands)
    {
        bool IsReference(Value value) => Types.StaticTypeOf(value) is { IsValueType: false };
        static nint? LocationOf(Value value) => (value.Object?.Native ?? value.Storage?.Native.Unwrap())?.Location;

        if (!IsEquality || !Array.TrueForAll(operands, IsReference) || !AreComparable(operands))
            return null;
        return Equality(LocationOf(operands[0]) is { } location && location == LocationOf(operands[1]));
    }

    private Value? OnPrimitives(Value[] operands)
    {
        if (ResultType(operands) is null)
            return null;
        return BuiltIn(Array.ConvertAll(operands, operand => Conversions.ToPrimitive(operand, caller)));
    }

    // A null operand makes the result null or false, but only if the operator exists for the operands' types.
    private Value? WithNull(Value[] operands)
    {
        if (WithOwnOperator(operands) is { } result)
            return result;
        if (IsEquality && AreComparable(operands))
            return Lifted(operands, null);

        // A null of unknown type, such as the literal null, is given the type of the other operand.
        if (operands.Select(TypeOf).FirstOrDefault(type => type is not null) is not { } known)
            return Array.TrueForAll(operands, operand => operand is Scalar { IsConstant: true })
                ? null
                : Lifted(operands, null);
        var typed = Array.ConvertAll(operands, operand =>
            TypeOf(operand) is null ? Unavailable.OfType(known) : operand
        );
        return ResultType(typed) is { } resultType ? Lifted(operands, resultType) : null;
    }

    private Value Lifted(Value[] operands, RuntimeType? resultType)
    {
        if (Arithmetic.IsComparison(symbol))
            return Equality(Array.TrueForAll(operands, operand => operand.IsNull)) ?? new Scalar(false);
        // false & null is false, and true | null is true.
        var deciding = Array.Find(operands, operand =>
            (symbol, (operand as Scalar)?.Data) is ("&", false) or ("|", true)
        );
        var result = deciding ?? new Scalar(null);
        return resultType is null ? result : result.DeclaredAs(Types.OrNull(resultType));
    }

    // A user-defined operator on a class is called even with a null operand, and may return anything.
    private Value? WithOwnOperator(Value[] operands)
    {
        if (Choose(operands) is not { } match)
            return null;
        var isOrdinaryEquality = !match.Method.Owner.IsUsers || match.Method.Attribute("CompilerGenerated") is not null;
        if (IsEquality && (isOrdinaryEquality || !caller.MayRunCode))
            return null;
        return caller.Call(match.Method, null, match.Arguments);
    }

    private bool AreComparable(Value[] operands) =>
        Types.StaticTypeOf(operands[0]) is not { } left
        || Types.StaticTypeOf(operands[1]) is not { } right
        || left.MayAlsoBe(right);

    private Scalar? Equality(bool areEqual) =>
        Arithmetic.Equality(symbol, areEqual) is { } truth ? new Scalar(truth) : null;

    private RuntimeType? TypeOf(Value operand) =>
        (Types.ActualTypeOf(operand) ?? operand.DeclaredType)?.WithoutNullable;

    private RuntimeType? TypeOfBuiltIn(Value[] samples)
    {
        if (IsConcatenation(samples))
            return Types.Core("System.String");
        return BuiltIn(samples) is { } result ? Types.ActualTypeOf(result) : null;
    }

    private static Value SampleOf(Value operand, RuntimeType? type) =>
        type switch
        {
            _ when operand is Scalar { IsConstant: true, IsNull: false } => operand,
            { Name: "bool" } => new Scalar(true),
            { Name: "string" } => new Scalar(""),
            not null when Numbers.IsNumber(type.Underlying) => Numbers.Cast(new Scalar(1), type),
            {
                Name: "System.Guid" or "System.DateTime" or "System.DateOnly" or "System.TimeOnly" or "System.TimeSpan"
            } => Scalar.TryRead(type, () => new byte[16])!,
            _ => Unavailable.OfType(type),
        };
}
