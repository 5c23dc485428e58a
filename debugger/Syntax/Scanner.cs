namespace AttachProxy.Debugger.Syntax;

/// <summary>
/// Reads the symbols and names of an expression from left to right, and can go back to try another reading.
/// </summary>
internal sealed class Scanner(string text)
{
    // The longest come first, so that == is not taken for =.
    private static readonly string[] LongSymbols =
        ">>>= >>> <<= >>= ??= ?? ?. ?[ => == != <= >= && || << >> ++ -- += -= *= /= %= &= |= ^= ..".Split(' ');

    public int Position { get; set; }

    public bool IsAtEnd => Rest.IsEmpty;

    /// <summary>The remaining text, starting at the next token.</summary>
    public ReadOnlySpan<char> Rest
    {
        get
        {
            while (Position < text.Length && char.IsWhiteSpace(text[Position]))
                Position++;
            // Full names are resolved without "global::", so the prefix is skipped.
            if (Unread.StartsWith("global::"))
                Position += "global::".Length;
            return Unread;
        }
    }

    /// <summary>The remaining text, including leading white space, for reading inside a literal.</summary>
    public ReadOnlySpan<char> Unread => text.AsSpan(Position);

    /// <summary>The next word or symbol, without consuming it. Empty at the end of the text.</summary>
    public string Next
    {
        get
        {
            var rest = Rest;
            if (StartsWithName(rest))
            {
                var length = 1;
                while (length < rest.Length && IsWordPart(rest[length]))
                    length++;
                return rest[..length].ToString();
            }
            foreach (var symbol in LongSymbols)
            {
                if (rest.StartsWith(symbol))
                    return symbol;
            }
            return rest[..Math.Min(rest.Length, 1)].ToString();
        }
    }

    public bool IsAtName => StartsWithName(Rest);

    public static bool IsWordPart(char character) => char.IsLetterOrDigit(character) || character == '_';

    public string Take()
    {
        var token = Next;
        Position += token.Length;
        return token;
    }

    public bool Take(string token) => Next == token && Take() == token;

    /// <summary>
    /// Consumes one character, even if it begins a longer symbol. This splits the <c>&gt;&gt;</c> that ends nested type
    /// arguments.
    /// </summary>
    public bool TakeCharacter(char character)
    {
        if (Rest is not [var first, ..] || first != character)
            return false;
        Position++;
        return true;
    }

    public string? TakeName() => IsAtName ? Take().TrimStart('@') : null;

    public string RequireName() => TakeName() ?? throw Expected("a name");

    public void Require(string token)
    {
        if (!Take(token))
            throw Expected(token);
    }

    /// <summary>Calls <c>read</c>, and restores the position if it returns null.</summary>
    public T? Try<T>(Func<T?> read)
        where T : class
    {
        var start = Position;
        var result = read();
        if (result is null)
            Position = start;
        return result;
    }

    /// <summary>Reads items that are separated by commas, and then the closing bracket.</summary>
    public List<T> ListUpTo<T>(string closing, Func<T> readItem)
    {
        var items = new List<T>();
        while (!Take(closing))
        {
            items.Add(readItem());
            if (!Take(",") && Next != closing)
                throw Expected(closing);
        }
        return items;
    }

    public DebuggerException Expected(string what) =>
        new($"Expected {what} {(IsAtEnd ? "at the end" : $"at '{Rest}'")}.");

    private static bool StartsWithName(ReadOnlySpan<char> text) =>
        text switch
        {
            ['$' or '@', var second, ..] => char.IsLetter(second),
            [var first, ..] => char.IsLetter(first) || first == '_',
            _ => false,
        };
}
