using System.Text;

namespace AttachProxy.Debugger.Dap;

/// <summary>DAP's framing: a Content-Length header, an empty line, then that many bytes.</summary>
internal static class Framing
{
    private const string LengthHeader = "Content-Length:";
    private const int MaxHeaderLine = 1024;
    private const int MaxBody = 16 * 1024 * 1024;

    /// <summary>The next body, or null at the end of input.</summary>
    public static byte[]? Read(Stream input)
    {
        var length = -1;
        while (ReadLine(input) is { } line)
        {
            if (line.StartsWith(LengthHeader, StringComparison.OrdinalIgnoreCase))
                length = int.TryParse(line[LengthHeader.Length..], out var given) ? given : -1;
            if (line != "")
                continue;
            if (length is < 0 or > MaxBody)
                throw new InvalidDataException($"a message needs a Content-Length of at most {MaxBody}");
            var body = new byte[length];
            return input.ReadAtLeast(body, length, throwOnEndOfStream: false) == length ? body : null;
        }
        return null;
    }

    public static byte[] Frame(ReadOnlySpan<byte> body)
    {
        var header = Encoding.ASCII.GetBytes($"{LengthHeader} {body.Length}\r\n\r\n");
        var frame = new byte[header.Length + body.Length];
        header.CopyTo(frame, 0);
        body.CopyTo(frame.AsSpan(header.Length));
        return frame;
    }

    private static string? ReadLine(Stream input)
    {
        var line = new StringBuilder();
        for (var next = input.ReadByte(); next != '\n'; next = input.ReadByte())
        {
            if (next < 0)
                return null;
            if (line.Length == MaxHeaderLine)
                throw new InvalidDataException($"a header may have up to {MaxHeaderLine} characters");
            if (next != '\r')
                line.Append((char)next);
        }
        return line.ToString();
    }
}
