using System.Runtime.CompilerServices;

namespace AttachProxy.Debugger.Syntax;

/// <summary>
/// Parses C#'s operators, from the lowest precedence to the highest. <see cref="PrimaryParser"/> parses their operands.
/// </summary>
internal sealed class Parser
{
    private const int MaxLength = 1000;
    private const int Shift = 8;

    private static readonly string[][] Precedence =
    [
        ["??"],
        ["||"],
        ["&&"],
        ["|"],
        ["^"],
        ["&"],
        ["==", "!="],
        ["<=", ">=", "<", ">", "is", "as"],
        ["<<", ">>", ">>>"],
        ["+", "-"],
        ["*", "/", "%"],
    ];

    private readonly Scanner scanner;
    private readonly PrimaryParser primaries;
    private readonly PatternParser patterns;
    private int temporaries;

    private Parser(Scanner scanner)
    {
        this.scanner = scanner;
        Literals = new LiteralParser(scanner, this);
        primaries = new PrimaryParser(scanner, this);
        patterns = new PatternParser(scanner, this);
    }

    public LiteralParser Literals { get; }

    public static Expression Parse(string text)
    {
        if (text.Length > MaxLength)
            throw new DebuggerException(
                $"An expression may have up to {MaxLength} characters; this one has {text.Length}."
            );
        var scanner = new Scanner(text);
        var expression = new Parser(scanner).ParseExpression();
        scanner.Take(";");
        return scanner.IsAtEnd ? expression : throw scanner.Expected("an operator");
    }

    /// <summary>
    /// Guards against deep recursion, because a debugger whose own stack overflowed could not detach.
    /// </summary>
    public static void RequireStack()
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw new DebuggerException("The expression is nested too deeply. Evaluate a part of it.");
    }

    /// <summary>
    /// Stores a value in a temporary, so that it is evaluated only once however often the expression uses it.
    /// </summary>
    public Expression Once(Expression value, Func<Expression, Expression> use)
    {
        var name = $"<{++temporaries}>";
        return new Let(name, value, use(new NameAccess(null, name)));
    }

    public Expression ParseExpression()
    {
        if (scanner.Try(TakeLambdaParameters) is { } parameters)
        {
            return scanner.Next == "{"
                ? throw scanner.Expected("an expression, not a block,")
                : new Lambda(parameters, ParseExpression());
        }

        var left = ParseBinary(0);
        if (scanner.Take("?"))
        {
            var whenTrue = ParseExpression();
            scanner.Require(":");
            return new Conditional(left, whenTrue, ParseExpression());
        }
        if (scanner.Take("="))
            return new Assignment(left, ParseExpression());
        if (scanner.Next is not [_, .., '='])
            return left;
        var symbol = scanner.Take()[..^1];
        var right = ParseExpression();
        return Updating(left, target =>
            symbol == "??"
                ? new Binary("??", target, new Assignment(target, right))
                : new Assignment(target, new Binary(symbol, target, right), Narrows: true)
        );
    }

    /// <summary>
    /// Parses a switch arm's <c>when</c> condition, in which a name before the arrow does not begin a lambda.
    /// </summary>
    public Expression ParseCondition() => ParseBinary(0);

    /// <summary>Parses the value that a pattern compares with.</summary>
    public Expression ParseOperand() => ParseBinary(Shift);

    /// <summary>Builds the expression for <c>++</c> or <c>--</c>.</summary>
    public Expression Stepped(Expression variable, string symbol, bool givesOldValue)
    {
        Expression Step(Expression target, Expression old)
        {
            var assignment = new Assignment(target, new Binary(symbol[..1], old, new Literal(1)), Narrows: true);
            return givesOldValue ? Once(assignment, _ => old) : assignment;
        }

        return Updating(variable, target => Once(target, old => Step(target, old)));
    }

    // The destination is both read and written. Its owner and its index may have side effects, so they are evaluated
    // once.
    private Expression Updating(Expression target, Func<Expression, Expression> update) =>
        target switch
        {
            NameAccess { Owner: { } owner } access => Once(owner, once => update(access with { Owner = once })),
            IndexAccess { Keys: [var key and not FromEnd] } access => Once(access.Owner, owner =>
                Once(key, once => update(new IndexAccess(owner, [once])))
            ),
            _ => update(target),
        };

    private List<string>? TakeLambdaParameters()
    {
        if (scanner.TakeName() is { } only)
            return scanner.Take("=>") ? [only] : null;
        if (!scanner.Take("("))
            return null;
        var names = new List<string>();
        while (scanner.TryType() is { } first)
        {
            names.Add(scanner.TakeName() ?? (first as NameAccess)?.Name ?? "");
            if (!scanner.Take(","))
                break;
        }
        return scanner.Take(")") && scanner.Take("=>") ? names : null;
    }

    private Expression ParseBinary(int loosest)
    {
        var left = ParseUnary();
        while (scanner.Take("switch"))
            left = Once(left, patterns.ParseSwitchArms);
        for (var level = LevelOfNext(); level >= loosest; level = LevelOfNext())
        {
            left = scanner.Take() switch
            {
                "is" => Once(left, patterns.Parse),
                "as" => new Cast(scanner.RequireType(), left, MayFail: true),
                var symbol => new Binary(symbol, left, ParseBinary(level + 1)),
            };
        }
        return left;
    }

    private int LevelOfNext()
    {
        var next = scanner.Next;
        return Array.FindIndex(Precedence, symbols => symbols.Contains(next));
    }

    private Expression ParseUnary()
    {
        RequireStack();
        if (scanner.Next is "!" or "-" or "+" or "~")
            return new Unary(scanner.Take(), ParseUnary());
        if (scanner.Next is "++" or "--" && scanner.Take() is var symbol)
            return Stepped(ParseUnary(), symbol, givesOldValue: false);
        if (scanner.Next == "await")
            throw new DebuggerException(
                "await cannot be evaluated, as no other thread runs at a stop. "
                    + "For a task that is done, read its Result."
            );
        return scanner.Try(TakeCastType) is { } type ? new Cast(type, ParseUnary()) : primaries.Parse();
    }

    // (x) - 1 is a subtraction, but (int) - 1 and (x) y are casts.
    private Expression? TakeCastType()
    {
        if (!scanner.Take("(") || scanner.TryType() is not { } type || !scanner.Take(")"))
            return null;
        var isSurelyType =
            type is not NameAccess name || name.TypeArguments.Count > 0 || TypeNames.OfKeyword(name.Name) is not null;
        var isAtOperand =
            Literals.IsAtLiteral
            || scanner.Next is "(" or "~"
            || (scanner.IsAtName && scanner.Next is not ("is" or "as" or "switch" or "and" or "or" or "when"));
        return isSurelyType || isAtOperand ? type : null;
    }
}
