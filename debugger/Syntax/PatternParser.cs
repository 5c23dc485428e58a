namespace AttachProxy.Debugger.Syntax;

/// <summary>
/// Turns a pattern into the condition that it stands for. The subject is a name, so it may be used many times.
/// </summary>
internal sealed class PatternParser(Scanner scanner, Parser parser)
{
    private static readonly Literal True = new(true);

    public Expression Parse(Expression subject)
    {
        var condition = ParseBoth(subject);
        return scanner.Take("or") ? new Binary("||", condition, Parse(subject)) : condition;
    }

    public Expression ParseSwitchArms(Expression subject)
    {
        scanner.Require("{");
        var arms = scanner.ListUpTo("}", () => ParseArm(subject));
        Expression rest = new Failure("No arm of the switch matches.");
        foreach (var (condition, result) in Enumerable.Reverse(arms))
            rest = new Conditional(condition, result, rest);
        return rest;
    }

    private static Binary NotNullAnd(Expression subject, Expression condition) =>
        new("&&", new Unary("!", new Test(subject, new Literal(null))), condition);

    private (Expression Condition, Expression Result) ParseArm(Expression subject)
    {
        var condition = Parse(subject);
        if (scanner.Take("when"))
            condition = new Binary("&&", condition, parser.ParseCondition());
        scanner.Require("=>");
        return (condition, parser.ParseExpression());
    }

    private Expression ParseBoth(Expression subject)
    {
        var condition = ParseSingle(subject);
        return scanner.Take("and") ? new Binary("&&", condition, ParseBoth(subject)) : condition;
    }

    private Expression ParseSingle(Expression subject)
    {
        Parser.RequireStack();
        if (scanner.Take("not"))
            return new Unary("!", ParseSingle(subject));
        if (scanner.Take("_"))
            return True;
        if (scanner.Take("var"))
            return new Let(scanner.RequireName(), subject, True);
        if (scanner.Next is "<" or "<=" or ">" or ">=")
            return NotNullAnd(subject, new Binary(scanner.Take(), subject, parser.ParseOperand()));
        if (scanner.Take("("))
        {
            var inner = Parse(subject);
            scanner.Require(")");
            return inner;
        }

        if (scanner.Next == "{")
            return NotNullAnd(subject, ParseDetails(subject));
        if (!scanner.IsAtName || scanner.Next is "null" or "true" or "false")
            return new Test(subject, parser.ParseOperand());
        var type = scanner.RequireType();
        var test = new Test(subject, type);
        return scanner.Next == "{" || IsAtDeclaration()
            ? new Binary("&&", test, parser.Once(new Cast(type, subject), ParseDetails))
            : test;
    }

    // Parses a property pattern and a variable name, both optional, as in: { Length: > 2, Owner.Name: "x" } name
    private Expression ParseDetails(Expression subject)
    {
        var conditions = scanner.Take("{") ? scanner.ListUpTo("}", () => ParseProperty(subject)) : [];
        conditions.Add(IsAtDeclaration() ? new Let(scanner.RequireName(), subject, True) : True);
        return conditions.Aggregate((left, right) => new Binary("&&", left, right));
    }

    private Expression ParseProperty(Expression owner) =>
        parser.Once(new NameAccess(owner, scanner.RequireName()), member =>
        {
            if (scanner.Take("."))
                return NotNullAnd(member, ParseProperty(member));
            scanner.Require(":");
            return Parse(member);
        });

    private bool IsAtDeclaration() => scanner.IsAtName && scanner.Next is not ("and" or "or" or "when" or "is" or "as");
}
