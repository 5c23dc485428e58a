namespace AttachProxy.Debugger.Syntax;

/// <summary>Names, literals and <c>new</c>, with the members, indexes and calls that follow them.</summary>
internal sealed class PrimaryParser(Scanner scanner, Parser parser)
{
    public Expression Parse() => ParseSuffixes(ParseStart());

    private Expression ParseStart()
    {
        if (parser.Literals.IsAtLiteral)
            return parser.Literals.Parse();
        if (scanner.Take("["))
            return new ArrayCreation(null, null, scanner.ListUpTo("]", parser.ParseExpression));
        if (scanner.Take("("))
        {
            return scanner.ListUpTo(")", ParseArgument) switch
            {
                [] => throw scanner.Expected("something between the parentheses"),
                [var inner] => inner.Value,
                var elements => new GroupCreation(GroupKind.Tuple, elements),
            };
        }

        if (scanner.Next is "true" or "false")
            return new Literal(scanner.Take() == "true");
        if (scanner.Take("null"))
            return new Literal(null);
        if (scanner.Take("new"))
            return ParseNew();
        if (scanner.Take("typeof"))
            return new TypeOf(InParentheses());
        if (scanner.Take("default"))
            return new DefaultOf(scanner.Next == "(" ? InParentheses() : null);
        if (scanner.Take("nameof"))
            return new Literal((InParentheses() as NameAccess)?.Name ?? throw scanner.Expected("a name in nameof"));
        return scanner.IsAtName ? ParseName(null) : throw scanner.Expected("a name or a literal");
    }

    private Expression ParseSuffixes(Expression path)
    {
        while (true)
        {
            if (scanner.Take("."))
                path = ParseName(path);
            else if (scanner.Take("["))
                path = ParseIndex(path);
            else if (scanner.Take("("))
                path = new Invocation(path, scanner.ListUpTo(")", ParseArgument));
            else if (scanner.Take("?."))
                return UnlessNull(path, ParseName);
            else if (scanner.Take("?["))
                return UnlessNull(path, ParseIndex);
            else if (scanner.Next is "++" or "--")
                path = parser.Stepped(path, scanner.Take(), givesOldValue: true);
            else if (!scanner.Take("!"))
                return path;
        }
    }

    private Expression UnlessNull(Expression path, Func<Expression, Expression> parseNext) =>
        parser.Once(path, owner => new Conditional(
            new Test(owner, new Literal(null)),
            new Literal(null),
            ParseSuffixes(parseNext(owner))
        ));

    private NameAccess ParseName(Expression? owner) =>
        new(owner, scanner.RequireName(), scanner.Try(TakeTypeArguments) ?? []);

    // "a < b, c > d" has no type arguments. The token after the > tells the two readings apart.
    private List<Expression>? TakeTypeArguments()
    {
        var arguments = scanner.TryTypeArguments();
        return scanner.Next is "(" or "." or ")" or "" ? arguments : null;
    }

    private IndexAccess ParseIndex(Expression owner) => new(owner, scanner.ListUpTo("]", ParseKey));

    private Expression ParseKey()
    {
        var start = ParseBound();
        return scanner.Take("..") ? new Slice(start, ParseBound()) : start!;
    }

    private Expression? ParseBound()
    {
        if (scanner.Next is ".." or "]")
            return null;
        return scanner.Take("^") ? new FromEnd(parser.ParseExpression()) : parser.ParseExpression();
    }

    private Argument ParseArgument()
    {
        var name = NameBefore(":");
        scanner.Take("in");
        if (!scanner.Take("out") && !scanner.Take("ref"))
            return new Argument(parser.ParseExpression(), name);
        var declared = scanner.Take("_")
            ? "_"
            : scanner.Try(() => scanner.TryType() is null ? null : scanner.TakeName());
        return new Argument(declared is null ? new Reference(Parse()) : new NewVariable(declared), name);
    }

    private Expression ParseNew()
    {
        if (scanner.Take("{"))
            return new GroupCreation(
                GroupKind.Anonymous,
                scanner.ListUpTo("}", () => new Argument(Name: NameBefore("="), Value: parser.ParseExpression()))
            );
        if (scanner.Take("["))
        {
            scanner.Require("]");
            return new ArrayCreation(null, null, ParseItems());
        }

        var type = scanner.RequireType();
        if (type is ArrayType { Rank: 1 } array)
            return new ArrayCreation(array.Element, null, ParseItems());
        if (scanner.Take("["))
        {
            var length = scanner.ListUpTo("]", parser.ParseExpression) is [var only]
                ? only
                : throw new DebuggerException("Only arrays of one dimension can be made.");
            return scanner.Next == "{"
                ? new ArrayCreation(type, null, ParseItems())
                : new ArrayCreation(type, length, []);
        }

        var construction = new Construction(type, scanner.Take("(") ? scanner.ListUpTo(")", ParseArgument) : []);
        return scanner.Take("{") ? parser.Once(construction, ParseInitialisers) : construction;
    }

    // Builds an expression that runs each initialiser in turn, and then gives the new object.
    private Expression ParseInitialisers(Expression made)
    {
        var steps = scanner.ListUpTo("}", () => ParseInitialiser(made));
        return Enumerable.Reverse(steps).Aggregate(made, (rest, step) => parser.Once(step, _ => rest));
    }

    private Expression ParseInitialiser(Expression made)
    {
        if (NameBefore("=") is { } member)
            return new Assignment(new NameAccess(made, member), parser.ParseExpression());
        if (scanner.Take("["))
        {
            var entry = ParseIndex(made);
            scanner.Require("=");
            return new Assignment(entry, parser.ParseExpression());
        }
        var arguments = scanner.Next == "{" ? ParseItems() : [parser.ParseExpression()];
        return new Invocation(new NameAccess(made, "Add"), arguments.ConvertAll(argument => new Argument(argument)));
    }

    private List<Expression> ParseItems()
    {
        scanner.Require("{");
        return scanner.ListUpTo("}", parser.ParseExpression);
    }

    private Expression InParentheses()
    {
        scanner.Require("(");
        var type = scanner.RequireType();
        scanner.Require(")");
        return type;
    }

    private string? NameBefore(string symbol) =>
        scanner.Try(() => scanner.TakeName() is { } name && scanner.Take(symbol) ? name : null);
}
