namespace AttachProxy.Debugger.Expressions;

/// <summary>The part of C# that can be evaluated by reading memory alone.</summary>
internal abstract record Expression;

internal sealed record Literal(object? Data) : Expression;

internal sealed record Identifier(string Name) : Expression;

internal sealed record MemberAccess(Expression Owner, string Name, bool IsConditional) : Expression;

internal sealed record IndexAccess(Expression Owner, List<Expression> Keys) : Expression;

internal sealed record Unary(string Operator, Expression Operand) : Expression;

internal sealed record Binary(string Operator, Expression Left, Expression Right) : Expression;
