using System.Globalization;
using System.Text;

namespace AttachProxy.Debugger.Values;

/// <summary>Formats scalars, such as numbers, strings and dates, for display.</summary>
internal static class ScalarText
{
    /// <summary>The most characters of a text that are shown.</summary>
    public const int MaxLength = 10_000;

    public static string Format(object? data) =>
        data switch
        {
            null => "null",
            bool truth => truth ? "true" : "false",
            char character => $"{(int)character} {Quote(character.ToString(), '\'')}",
            string text => Quote(text, '"'),
            DateTime time => time.ToString("yyyy-MM-dd HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture)
                + (time.Kind == DateTimeKind.Utc ? "Z" : ""),
            DateOnly date => date.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
            TimeOnly time => time.ToString("HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture),
            Pointer pointer => $"0x{pointer.Address:x16}",
            _ => Convert.ToString(data, CultureInfo.InvariantCulture)!,
        };

    /// <summary>Quotes the start of a string, and adds the full length if the string is longer.</summary>
    public static string Excerpt(string start, int fullLength) =>
        Format(start) + (fullLength > start.Length ? $"... ({fullLength} characters)" : "");

    /// <summary>A text without quotes, kept to one line.</summary>
    public static string OneLine(string text) =>
        (text.Length > MaxLength ? text[..MaxLength] + "..." : text).Replace("\r", "\\r").Replace("\n", "\\n");

    private static string Quote(string text, char quote)
    {
        var result = new StringBuilder().Append(quote);
        for (var i = 0; i < text.Length; i++)
        {
            var character = text[i];
            if (char.IsSurrogatePair(text, i))
                result.Append(character).Append(text[++i]);
            else if (character == quote || character == '\\')
                result.Append('\\').Append(character);
            else if ("\0\a\b\f\n\r\t\v".IndexOf(character) is >= 0 and var known)
                result.Append('\\').Append("0abfnrtv"[known]);
            else if (char.IsControl(character) || char.IsSurrogate(character))
                result.Append($"\\u{(int)character:x4}");
            else
                result.Append(character);
        }
        return result.Append(quote).ToString();
    }
}
