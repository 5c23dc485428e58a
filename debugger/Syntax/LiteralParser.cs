using System.Globalization;
using System.Text;

namespace AttachProxy.Debugger.Syntax;

/// <summary>Numbers, characters and strings: plain, verbatim and interpolated.</summary>
internal sealed class LiteralParser(Scanner scanner, Parser parser)
{
    public bool IsAtLiteral =>
        scanner.Rest
            is ['"' or '\'' or (>= '0' and <= '9'), ..]
                or ['.', >= '0' and <= '9', ..]
                or ['@' or '$', '"' or '@' or '$', ..];

    public Expression Parse()
    {
        if (scanner.Rest[0] is '.' or (>= '0' and <= '9'))
            return new Literal(ParseNumber());
        var prefix = "";
        while (scanner.Unread is ['$' or '@', ..])
            prefix += TakeCharacter("\"");
        var quote = TakeCharacter("\"");
        if (quote is not ('"' or '\''))
            throw scanner.Expected("a string");
        var text = ParseText(quote, isVerbatim: prefix.Contains('@'), isInterpolated: prefix.Contains('$'));
        if (quote == '"')
            return text;
        return text is Literal { Data: string and [var character] }
            ? new Literal(character)
            : throw scanner.Expected("one character between single quotes");
    }

    private Expression ParseText(char quote, bool isVerbatim, bool isInterpolated)
    {
        Expression? before = null;
        var text = new StringBuilder();
        Expression SoFar() =>
            before is null ? new Literal(text.ToString()) : new Binary("+", before, new Literal(text.ToString()));
        while (true)
        {
            var character = TakeCharacter(quote.ToString());
            var mayBeDoubled = (isVerbatim && character == quote) || (isInterpolated && character is '{' or '}');
            if (mayBeDoubled && scanner.Unread is [var next, ..] && next == character)
                text.Append(TakeCharacter(""));
            else if (character == quote)
                return SoFar();
            else if (isInterpolated && character == '{')
                (before, text) = (new Binary("+", SoFar(), ParseHole()), new StringBuilder());
            else
                text.Append(character == '\\' && !isVerbatim ? ParseEscape() : character);
        }
    }

    private Formatted ParseHole()
    {
        var value = parser.ParseExpression();
        var width = scanner.Take(",") ? parser.ParseExpression() : null;
        string? format = null;
        if (scanner.Take(":"))
        {
            for (format = ""; scanner.Unread is not ['}', ..]; )
                format += TakeCharacter("}");
        }
        scanner.Require("}");
        return new Formatted(value, width, format);
    }

    private char ParseEscape()
    {
        if (scanner.Unread is [var letter, ..] && "0abefnrtv\\\"'".IndexOf(letter) is >= 0 and var known)
        {
            scanner.Position++;
            return "\0\a\b\u001b\f\n\r\t\v\\\"'"[known];
        }
        if (
            scanner.Unread is not ['u', _, _, _, _, ..]
            || !ushort.TryParse(scanner.Unread[1..5], NumberStyles.AllowHexSpecifier, null, out var code)
        )
        {
            throw scanner.Expected("an escape such as \\n or \\u0041");
        }
        scanner.Position += "u0041".Length;
        return (char)code;
    }

    private char TakeCharacter(string closing)
    {
        if (scanner.Unread is not [var character, ..])
            throw scanner.Expected($"a closing {closing}");
        scanner.Position++;
        return character;
    }

    private object ParseNumber()
    {
        var written = "";
        bool IsHex() => written.StartsWith("0x", StringComparison.OrdinalIgnoreCase);
        bool ContinuesReal() =>
            !IsHex()
            && scanner.Unread is [var next, >= '0' and <= '9', ..]
            && (next == '.' || (next is '+' or '-' && written[^1] is 'e' or 'E'));
        while ((scanner.Unread is [var next, ..] && Scanner.IsWordPart(next)) || ContinuesReal())
            written += TakeCharacter("");

        var word = written.Replace("_", "").ToLowerInvariant();
        object Integer(string digits, NumberStyles style) =>
            Narrowest(ulong.Parse(digits.TrimEnd('u', 'l'), style, CultureInfo.InvariantCulture), word);
        try
        {
            return word switch
            {
                ['0', 'x', .. var digits] => Integer(digits, NumberStyles.AllowHexSpecifier),
                ['0', 'b', .. var digits] => Integer(digits, NumberStyles.AllowBinarySpecifier),
                [.. var digits, 'm'] => decimal.Parse(digits, NumberStyles.Float, CultureInfo.InvariantCulture),
                [.. var digits, 'f'] => float.Parse(digits, CultureInfo.InvariantCulture),
                [.. var digits, 'd'] => double.Parse(digits, CultureInfo.InvariantCulture),
                _ when word.Contains('.') || word.Contains('e') => double.Parse(word, CultureInfo.InvariantCulture),
                _ => Integer(word, NumberStyles.Integer),
            };
        }
        catch (Exception error) when (error is FormatException or OverflowException)
        {
            throw new DebuggerException($"{written} is not a number that C# can hold.");
        }
    }

    private static object Narrowest(ulong number, string word) =>
        (word.Contains('u'), word.Contains('l')) switch
        {
            (false, false) when number <= int.MaxValue => (int)number,
            (_, false) when number <= uint.MaxValue => (uint)number,
            (false, _) when number <= long.MaxValue => (long)number,
            _ => (object)number,
        };
}
