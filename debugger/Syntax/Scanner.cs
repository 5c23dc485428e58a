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

    /// <summary>From the next token on.</summary>
    public ReadOnlySpan<char> Rest
    {
        get
        {
            while (Position < text.Length && char.IsWhiteSpace(text[Position]))
                Position++;
            // A full name is found anyway, so this adds nothing.
            if (Unread.StartsWith("global::"))
                Position += "global::".Length;
            return Unread;
        }
    }

    /// <summary>From here on, with any white space, for reading inside a literal.</summary>
    public ReadOnlySpan<char> Unread => text.AsSpan(Position);

    /// <summary>The next word or symbol, which is not taken. Empty at the end.</summary>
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
    /// Takes one character, even if it could begin a longer symbol, as the first of <c>&gt;&gt;</c> does in a type.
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

    /// <summary>Goes back if the reading gives null.</summary>
    public T? Try<T>(Func<T?> read)
        where T : class
    {
        var start = Position;
        var result = read();
        if (result is null)
            Position = start;
        return result;
    }

    /// <summary>Items with commas between them, and the bracket that closes them.</summary>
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
