namespace AttachProxy.Debugger.Syntax;

/// <summary>The names of types. Where the text may as well be an expression, these give null and take nothing.</summary>
internal static class TypeParser
{
    public static Expression RequireType(this Scanner scanner) => scanner.TryType() ?? throw scanner.Expected("a type");

    public static Expression? TryType(this Scanner scanner) =>
        scanner.Try(() =>
        {
            Expression? type = null;
            do
            {
                if (scanner.TakeName() is not { } name)
                    return null;
                type = new NameAccess(type, name, scanner.TryTypeArguments() ?? []);
            } while (scanner.Take("."));

            if (
                scanner.Try(() =>
                    scanner.TakeCharacter('?')
                    && scanner.Rest is [] or [')' or ',' or '>', ..] or ['[', ']', ..] or [_, '?', ..]
                        ? type
                        : null
                )
                is not null
            )
            {
                type = new NullableType(type);
            }
            return WithRanks(scanner, type);
        });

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

    // The first brackets are the outermost array's.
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
