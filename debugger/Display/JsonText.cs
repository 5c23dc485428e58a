using System.Text;
using System.Text.Json;

namespace AttachProxy.Debugger.Display;

/// <summary>
/// Reads the text of a JsonElement. Its JsonDocument keeps the original UTF-8, and a table with a row for each token.
/// </summary>
internal static class JsonText
{
    // A row is three ints: the token's offset in the text, its length, and an int whose top four bits are its type.
    private const int RowSize = 12;
    private const int TypeOffset = 8;
    private const int TypeShift = 28;

    public static string Of(Value document, int rowOffset)
    {
        if (
            document["_parsedData._data"] is not ArrayValue table
            || document["_utf8Json._object"] is not ArrayValue buffer
        )
            return "<disposed>";
        var row = table.ReadBytes(rowOffset, RowSize);
        var isString = (JsonTokenType)(BitConverter.ToUInt32(row, TypeOffset) >> TypeShift) == JsonTokenType.String;
        var start = BitConverter.ToInt32(row) - (isString ? 1 : 0);
        var rest = document["_utf8Json._length"].As<int>() - start;
        var documentStart = document["_utf8Json._index"].As<int>() & int.MaxValue;
        var text = buffer.ReadBytes(documentStart + start, Math.Min(rest, ScalarText.MaxLength));

        var length = LengthOfFirstValue(text, isAll: text.Length == rest);
        var lines = Encoding.UTF8.GetString(text, 0, length ?? text.Length).Split('\n', StringSplitOptions.TrimEntries);
        return string.Join(' ', lines) + (length is null ? "..." : "");
    }

    private static int? LengthOfFirstValue(byte[] text, bool isAll)
    {
        try
        {
            var options = new JsonReaderOptions
            {
                AllowTrailingCommas = true,
                CommentHandling = JsonCommentHandling.Skip,
            };
            var reader = new Utf8JsonReader(text, isAll, new JsonReaderState(options));
            return reader.Read() && reader.TrySkip() ? (int)reader.BytesConsumed : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
