using System.Globalization;
using System.Text;

namespace AttachProxy.Debugger.Expressions;

/// <summary>Reads the symbols, names and literals of an expression from left to right.</summary>
internal sealed class Scanner(string text)
{
    private int position;

    public bool IsAtEnd => Rest.IsEmpty;

    private ReadOnlySpan<char> Rest
    {
        get
        {
            while (position < text.Length && char.IsWhiteSpace(text[position])) position++;
            return text.AsSpan(position);
        }
    }

    private char Current => position < text.Length ? text[position] : '\0';

    public bool Take(string symbol)
    {
        // A lone & or | is not the start of && or ||.
        if (!Rest.StartsWith(symbol) || (symbol is "&" or "|" && Rest.StartsWith(symbol + symbol))) return false;
        position += symbol.Length;
        return true;
    }

    public string? TakeName()
    {
        if (Rest is not [var first, ..] || !(char.IsLetter(first) || first is '_' or '$' or '@')) return null;
        var start = position++;
        while (char.IsLetterOrDigit(Current) || Current == '_') position++;
        return text[start..position];
    }

    public Literal? TakeLiteral() => Rest switch
    {
        ['"', ..] => new Literal(TakeQuoted()),
        ['\'', ..] => TakeQuoted() is [var character] ? new Literal(character) : throw Expected("one character between single quotes"),
        [>= '0' and <= '9', ..] => new Literal(TakeNumber()),
        _ => null,
    };

    public DebuggerException Expected(string what) =>
        new($"Expected {what} {(IsAtEnd ? "at the end" : $"at '{Rest}'")}. The built-in debugger evaluates variables, fields, indexes, literals and operators; netcoredbg evaluates more.");

    private string TakeQuoted()
    {
        var quote = text[position++];
        var result = new StringBuilder();
        while (Current != quote)
        {
            if (position >= text.Length) throw Expected($"a closing {quote}");
            var character = text[position++];
            result.Append(character == '\\' ? TakeEscaped() : character);
        }
        position++;
        return result.ToString();
    }

    private char TakeEscaped()
    {
        if ("0abfnrtv\\\"'".IndexOf(Current) is >= 0 and var known)
        {
            position++;
            return "\0\a\b\f\n\r\t\v\\\"'"[known];
        }
        if (Current != 'u' || position + 5 > text.Length || !ushort.TryParse(text.AsSpan(position + 1, 4), NumberStyles.AllowHexSpecifier, null, out var code))
        {
            throw Expected("an escape such as \\n or \\u0041");
        }
        position += 5;
        return (char)code;
    }

    private object TakeNumber()
    {
        var start = position;
        var isHex = Rest.StartsWith("0x", StringComparison.OrdinalIgnoreCase);
        while (char.IsAsciiLetterOrDigit(Current) || Current == '_' || (!isHex && ContinuesReal())) position++;
        var word = text[start..position].Replace("_", "").ToLowerInvariant();
        try
        {
            if (isHex) return Narrowest(ulong.Parse(word[2..].TrimEnd('u', 'l'), NumberStyles.AllowHexSpecifier), word);
            return word[^1] switch
            {
                'm' => decimal.Parse(word[..^1], NumberStyles.Float, CultureInfo.InvariantCulture),
                'f' => float.Parse(word[..^1], CultureInfo.InvariantCulture),
                'd' => double.Parse(word[..^1], CultureInfo.InvariantCulture),
                _ when word.Contains('.') || word.Contains('e') => double.Parse(word, CultureInfo.InvariantCulture),
                _ => Narrowest(ulong.Parse(word.TrimEnd('u', 'l'), CultureInfo.InvariantCulture), word),
            };
        }
        catch (Exception error) when (error is FormatException or OverflowException)
        {
            throw new DebuggerException($"{text[start..position]} is not a number that C# can hold.");
        }
    }

    private bool ContinuesReal() => position + 1 < text.Length && char.IsAsciiDigit(text[position + 1])
        && (Current == '.' || (Current is '+' or '-' && text[position - 1] is 'e' or 'E'));

    private static object Narrowest(ulong number, string word) => (word.Contains('u'), word.Contains('l')) switch
    {
        (false, false) when number <= int.MaxValue => (int)number,
        (_, false) when number <= uint.MaxValue => (uint)number,
        (false, _) when number <= long.MaxValue => (long)number,
        _ => (object)number,
    };
}
