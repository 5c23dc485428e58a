namespace AttachProxy.Debugger.Syntax;

/// <summary>
/// A C# expression, or the name of a type. Patterns, <c>?.</c>, <c>switch</c>, initialisers and <c>+=</c> have no nodes
/// of their own: the parser rewrites them with the nodes below.
/// </summary>
internal abstract record Expression;

internal sealed record Literal(object? Data) : Expression;

/// <summary><c>Name</c>, or <c>Owner.Name</c>.</summary>
internal sealed record NameAccess(Expression? Owner, string Name, List<Expression> TypeArguments) : Expression
{
    public NameAccess(Expression? owner, string name)
        : this(owner, name, []) { }
}

internal sealed record IndexAccess(Expression Owner, List<Expression> Keys) : Expression;

/// <summary><c>^1</c>, as an index.</summary>
internal sealed record FromEnd(Expression Distance) : Expression;

/// <summary><c>1..3</c>, as an index.</summary>
internal sealed record Slice(Expression? Start, Expression? End) : Expression;

internal sealed record Invocation(Expression Target, List<Argument> Arguments) : Expression;

internal sealed record Argument(Expression Value, string? Name = null);

/// <summary><c>out x</c> or <c>ref x</c>.</summary>
internal sealed record Reference(Expression Variable) : Expression;

/// <summary><c>out var x</c>.</summary>
internal sealed record NewVariable(string Name) : Expression;

internal sealed record Lambda(List<string> Parameters, Expression Body) : Expression;

internal sealed record Unary(string Operator, Expression Operand) : Expression;

internal sealed record Binary(string Operator, Expression Left, Expression Right) : Expression;

internal sealed record Conditional(Expression Condition, Expression WhenTrue, Expression WhenFalse) : Expression;

/// <param name="Narrows">Whether the value is cast back to the destination's type, as in <c>aByte += 1</c>.</param>
internal sealed record Assignment(Expression Target, Expression Value, bool Narrows = false) : Expression;

/// <summary>Gives a value a name, for the body and for whatever is evaluated after it.</summary>
internal sealed record Let(string Name, Expression Value, Expression Body) : Expression;

/// <summary>
/// Tests whether a value has a type or equals a constant. The parser cannot tell which is meant, since both may be
/// names.
/// </summary>
internal sealed record Test(Expression Subject, Expression TypeOrConstant) : Expression;

/// <param name="MayFail">True for <c>as</c>, which gives null where a cast would throw.</param>
internal sealed record Cast(Expression Type, Expression Operand, bool MayFail = false) : Expression;

/// <summary>A value as text, as in an interpolated string.</summary>
internal sealed record Formatted(Expression Value, Expression? Width, string? Format) : Expression;

internal sealed record Construction(Expression Type, List<Argument> Arguments) : Expression;

/// <param name="ElementType">Null if the type is inferred from the items.</param>
internal sealed record ArrayCreation(Expression? ElementType, Expression? Length, List<Expression> Items) : Expression;

/// <summary>A tuple, or an object of an anonymous type.</summary>
internal sealed record GroupCreation(GroupKind Kind, List<Argument> Members) : Expression;

internal sealed record TypeOf(Expression Type) : Expression;

internal sealed record DefaultOf(Expression? Type) : Expression;

internal sealed record Failure(string Message) : Expression;

internal sealed record ArrayType(Expression Element, int Rank) : Expression;

internal sealed record NullableType(Expression Content) : Expression;
