namespace AttachProxy.Debugger.Syntax;

/// <summary>
/// Parses the names of types. The Try methods return null and consume nothing if the text is not a type.
/// </summary>
internal static class TypeParser
{
    public static Expression RequireType(this Scanner scanner) => scanner.TryType() ?? throw scanner.Expected("a type");

    public static Expression? TryType(this Scanner scanner) => scanner.Try(() => TakeType(scanner));

    public static List<Expression>? TryTypeArguments(this Scanner scanner) =>
        scanner.Try(() =>
        {
            if (!scanner.Take("<"))
                return null;
            var arguments = new List<Expression>();
            do
            {
                if (scanner.TryType() is not { } argument)
                    return null;
                arguments.Add(argument);
            } while (scanner.Take(","));
            return scanner.TakeCharacter('>') ? arguments : null;
        });

    private static Expression? TakeType(Scanner scanner)
    {
        Expression? type = null;
        do
        {
            if (scanner.TakeName() is not { } name)
                return null;
            type = new NameAccess(type, name, scanner.TryTypeArguments() ?? []);
        } while (scanner.Take("."));
        return WithRanks(scanner, scanner.Try(() => TakeNullable(scanner, type)) ?? type);
    }

    // The text after a question mark tells whether it makes the type nullable or belongs to a ?: operator.
    private static Expression? TakeNullable(Scanner scanner, Expression content)
    {
        if (!scanner.TakeCharacter('?'))
            return null;
        var endsType = scanner.Rest is [] or [')' or ',' or '>', ..] or ['[', ']', ..] or [_, '?', ..];
        return endsType ? new NullableType(content) : null;
    }

    // The first pair of brackets belongs to the outermost array.
    private static Expression WithRanks(Scanner scanner, Expression element)
    {
        if (scanner.Rest is not ['[', ']' or ',', ..])
            return element;
        scanner.Take();
        var rank = 1;
        while (scanner.Take(","))
            rank++;
        scanner.Require("]");
        return new ArrayType(WithRanks(scanner, element), rank);
    }
}
