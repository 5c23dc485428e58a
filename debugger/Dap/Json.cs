using System.Buffers;
using System.Collections;
using System.Text.Json;

namespace AttachProxy.Debugger.Dap;

/// <summary>A JSON object to send. Members that are null are left out.</summary>
internal sealed class Json : Dictionary<string, object?>
{
    public ReadOnlySpan<byte> ToUtf8()
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer))
            Write(writer, this);
        return buffer.WrittenSpan;
    }

    // JsonSerializer could do this, but it needs many times the start-up time and memory.
    private static void Write(Utf8JsonWriter writer, object value)
    {
        switch (value)
        {
            case string text:
                writer.WriteStringValue(text);
                break;
            case int number:
                writer.WriteNumberValue(number);
                break;
            case bool truth:
                writer.WriteBooleanValue(truth);
                break;
            case Json members:
                writer.WriteStartObject();
                foreach (var (name, member) in members)
                {
                    if (member is null)
                        continue;
                    writer.WritePropertyName(name);
                    Write(writer, member);
                }
                writer.WriteEndObject();
                break;
            default:
                writer.WriteStartArray();
                foreach (var item in (IEnumerable)value)
                    Write(writer, item);
                writer.WriteEndArray();
                break;
        }
    }
}
