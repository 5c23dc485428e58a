using AttachProxy.Debugger.Calls;
using AttachProxy.Debugger.Syntax;

namespace AttachProxy.Debugger.Expressions;

/// <summary>
/// The operators that evaluate only some of their operands. Skipped operands are still checked for errors, and still
/// affect the type of the result.
/// </summary>
internal sealed class Choices(Evaluator evaluator)
{
    private TypeSystem Types => evaluator.Caller.Types;

    /// <summary>
    /// Converts the chosen alternative to the type that it shares with the other one: <c>true ? 1 : 2.5</c> is a
    /// double.
    /// </summary>
    public static Value Widened(Value value, RuntimeType? other)
    {
        if (other is null)
            return value;
        if (other.Types.StaticTypeOf(value) is not { } own)
            return value.IsNull ? value.DeclaredAs(other.Types.OrNull(other)) : value;
        var wider = other.WithoutNullable;
        var isNarrower = Numbers.Widening(own.WithoutNullable, wider) is not null;
        return isNarrower && value is Scalar { IsNumber: true } number ? Numbers.Cast(number, wider) : value;
    }

    /// <summary><c>&amp;&amp;</c> and <c>||</c>.</summary>
    public Scalar ShortCircuit(Binary logic)
    {
        var left = Truth(logic.Left);
        if (left == (logic.Operator == "&&"))
            return new Scalar(Truth(logic.Right));
        if (Skip(logic.Right) is { } type && !Operators.MayBeTruth(type))
            throw new DebuggerException($"The operator {logic.Operator} cannot be applied to bool and {type.Name}.");
        return new Scalar(left);
    }

    /// <summary><c>??</c>.</summary>
    public Value FirstNotNull(Binary choice)
    {
        var left = evaluator.Evaluate(choice.Left);
        if (left.IsNull)
            return Widened(evaluator.Evaluate(choice.Right), left.DeclaredType?.WithoutNullable);
        var content = left.DeclaredType?.NullableOf is { } type ? left.DeclaredAs(type) : left;
        return Widened(content, Skip(choice.Right));
    }

    /// <summary>
    /// Evaluates <c>?:</c>. The branches are visited in source order, because each may declare a name for its own use.
    /// </summary>
    public Value Choose(Conditional choice)
    {
        if (Truth(choice.Condition))
            return Widened(evaluator.Evaluate(choice.WhenTrue), Skip(choice.WhenFalse));
        var skipped = Skip(choice.WhenTrue);
        var value = evaluator.Evaluate(choice.WhenFalse);
        // The parser turns ?. into a conditional of this form, and ?. makes a struct result nullable.
        return choice.WhenTrue is Literal { Data: null } ? AsNullable(value) : Widened(value, skipped);
    }

    private Value AsNullable(Value value) =>
        value is Scalar or ObjectValue && Types.StaticTypeOf(value) is { } type
            ? value.DeclaredAs(Types.OrNull(type))
            : value;

    private bool Truth(Expression expression) =>
        Operators.Truth(Conversions.ToPrimitive(evaluator.Evaluate(expression), evaluator.Caller));

    private RuntimeType? Skip(Expression expression) => new StaticTypes(evaluator).Of(expression);
}
