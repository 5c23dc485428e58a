using AttachProxy.Debugger.Values;

namespace AttachProxy.Debugger.Expressions;

internal sealed class Parser(Scanner scanner)
{
    // This bounds the depth of recursion too. A debugger that overflowed its stack could not detach.
    private const int MaxLength = 1000;

    // From the loosest binding to the tightest.
    private static readonly string[][] Precedence = [["??"], ["||"], ["&&"], ["|"], ["&"], ["==", "!="], ["<=", ">=", "<", ">"], ["+", "-"], ["*", "/", "%"]];

    public static Expression Parse(string text)
    {
        if (text.Length > MaxLength) throw new DebuggerException($"An expression may have up to {MaxLength} characters; this one has {text.Length}.");
        var scanner = new Scanner(text);
        var expression = new Parser(scanner).ParseBinary(0);
        return scanner.IsAtEnd ? expression : throw scanner.Expected("an operator");
    }

    private Expression ParseBinary(int level)
    {
        if (level == Precedence.Length) return ParseUnary();
        var left = ParseBinary(level + 1);
        while (Array.Find(Precedence[level], scanner.Take) is { } symbol) left = new Binary(symbol, left, ParseBinary(level + 1));
        return left;
    }

    private Expression ParseUnary() =>
        scanner.Take("!") ? new Unary("!", ParseUnary())
        : scanner.Take("-") ? new Unary("-", ParseUnary())
        : ParsePath();

    private Expression ParsePath()
    {
        var path = ParsePrimary();
        while (true)
        {
            var isConditional = scanner.Take("?.");
            if (isConditional || scanner.Take(".")) path = new MemberAccess(path, (scanner.TakeName() ?? throw scanner.Expected("a name")).TrimStart('@'), isConditional);
            else if (scanner.Take("[")) path = new IndexAccess(path, ParseKeys());
            else if (scanner.Take("(")) throw Value.NeedsCode("A method call");
            else return path;
        }
    }

    private List<Expression> ParseKeys()
    {
        List<Expression> keys = [ParseBinary(0)];
        while (scanner.Take(",")) keys.Add(ParseBinary(0));
        return scanner.Take("]") ? keys : throw scanner.Expected("]");
    }

    private Expression ParsePrimary()
    {
        if (scanner.Take("("))
        {
            var inner = ParseBinary(0);
            return scanner.Take(")") ? inner : throw scanner.Expected(")");
        }
        return scanner.TakeName() switch
        {
            "true" => new Literal(true),
            "false" => new Literal(false),
            "null" => new Literal(null),
            { } name => new Identifier(name.TrimStart('@')),
            null => scanner.TakeLiteral() ?? throw scanner.Expected("a name or a literal"),
        };
    }
}
