using System.Numerics;
using System.Text;
using AttachProxy.Debugger.Calls;
using AttachProxy.Debugger.Values.Collections;

namespace AttachProxy.Debugger.Display;

/// <summary>
/// Builds display texts for framework types from their fields, so that their ToString or DebuggerDisplay need not run.
/// </summary>
internal static class KnownTexts
{
    /// <param name="type">The value's type, or one of its bases.</param>
    public static string? Of(ObjectValue value, RuntimeType type, Summaries summaries)
    {
        string Fill(string template) => Template.Fill(template, value, type, summaries);
        return type.FullName switch
        {
            "System.Collections.Generic.KeyValuePair`2" or "System.Collections.DictionaryEntry" => Fill(
                "[{Key}, {Value}]"
            ),
            "System.Uri" => Fill("{_string,nq}"),
            "System.Version" => Fill(
                """{_Major}.{_Minor}{_Build < 0 ? "" : "." + _Build,nq}{_Revision < 0 ? "" : "." + _Revision,nq}"""
            ),
            "System.Index" => Fill("""{_value < 0 ? "^" + ~_value : "" + _value,nq}"""),
            "System.Range" => Fill("{Start}..{End}"),
            "System.Lazy`1" => value["_state"].IsNull ? Fill("Value = {_value}") : "IsValueCreated = false",
            "System.IO.FileSystemInfo" => Fill("{FullPath,nq}"),
            "System.Globalization.CultureInfo" => Fill("""{_name == "" ? "Invariant" : _name,nq}"""),
            "System.Net.IPAddress" when value["_numbers"].IsNull => string.Join(
                '.',
                BitConverter.GetBytes(value["_addressOrScopeId"].As<uint>())
            ),
            "System.Numerics.Complex" => Fill("<{m_real}; {m_imaginary}>"),
            "System.Numerics.BigInteger" => BigInteger(value),
            "System.Text.RegularExpressions.Regex" => Fill("{pattern,nq}"),
            "System.Text.RegularExpressions.Capture" => Fill("{Text[Index..(Index + Length)]}"),
            "System.Text.StringBuilder" => StringBuilder(value),
            "System.Text.Json.JsonElement" => value["_parent"].IsNull
                ? "undefined"
                : JsonText.Of(value["_parent"], value["_idx"].As<int>()),
            "System.Text.Json.JsonDocument" => JsonText.Of(value, 0),
            "System.DateTimeOffset" => DateTimeOffset(value),
            "System.Threading.Tasks.Task`1" when HasResult(value, summaries.Caller) => Fill(
                "Status = {Status}, Result = {m_result}"
            ),
            "System.Threading.Tasks.Task`1" or "System.Threading.Tasks.Task" => Fill("Status = {Status}"),
            "System.Threading.Tasks.ValueTask`1" => Fill(
                value["_obj"].IsNull ? "Status = RanToCompletion, Result = {_result}" : "{_obj}"
            ),
            "System.Threading.Tasks.ValueTask" => Fill(value["_obj"].IsNull ? "Status = RanToCompletion" : "{_obj}"),
            "System.Exception" => $"{{{value.TypeName}: {ScalarText.OneLine(MessageOf(value, summaries.Caller))}}}",
            "System.RuntimeType" => TypeOf(value),
            "System.Delegate" => MethodOf(value),
            "Microsoft.Extensions.Primitives.StringValues" when value["_values"] is Scalar => Fill("{_values}"),
            var name when name.StartsWith("System.Tuple`", StringComparison.Ordinal) =>
                $"({string.Join(", ", type.Fields.Select(field => summaries.Inner(value.Read(field))))})",
            _ => null,
        };
    }

    /// <summary>
    /// Returns the text to show after the count of a span or memory of characters. Empty for other collections.
    /// </summary>
    public static string CharactersOf(ObjectValue value, Items items)
    {
        const int maxShown = 200;
        if (value.Type is not { Arguments: [{ Name: "char" }], IsValueType: true })
            return "";
        var start = string.Concat(items.All.Take(maxShown).Select(item => item.As<char>()));
        return ", " + ScalarText.Excerpt(start, items.Count);
    }

    private static string MessageOf(ObjectValue exception, Caller caller) =>
        Summaries.Attempt(() => (Members.Get(exception, nameof(Exception.Message), caller) as Scalar)?.Data as string)
        ?? new ThrownException(exception).Message;

    private static bool HasResult(ObjectValue task, Caller caller) =>
        task["m_result"].Type?.FullName != "System.Threading.Tasks.VoidTaskResult"
        && Members.Get(task, "Status", caller)?.Display == nameof(TaskStatus.RanToCompletion);

    private static string? TypeOf(ObjectValue type)
    {
        // The runtime sets this bit in the handles of pointer types and type parameters, which it represents
        // differently.
        const long notAnOrdinaryType = 2;
        var handle = type["m_handle"].As<long>();
        if ((handle & notAnOrdinaryType) != 0)
            return null;
        var types = type.Type.Types;
        var described = types.From(types.Modules.Process.TypeOf((nint)handle));
        return $"typeof({described.Name})";
    }

    private static string? MethodOf(ObjectValue value)
    {
        if (value.Object.Native.DelegateFunction is not { } function)
            return null;
        if (value.Type.Types.Modules.Find(function.Module) is not { } module)
            return null;
        return $"{{Method = {new CodeLocation(module, function.Token, 0).MethodName}}}";
    }

    private static string DateTimeOffset(Value value)
    {
        var offset = TimeSpan.FromMinutes(Convert.ToInt32(((Scalar)value["_offsetMinutes"]).Data));
        var ticks = value["_dateTime"].As<DateTime>().Ticks + offset.Ticks;
        var local = new DateTime(Math.Clamp(ticks, 0, DateTime.MaxValue.Ticks));
        var sign = offset < TimeSpan.Zero ? '-' : '+';
        return $"{ScalarText.Format(local)} {sign}{offset:hh\\:mm}";
    }

    private static string? BigInteger(Value value)
    {
        const int maxWords = 1000;
        var sign = value["_sign"].As<int>();
        if (value["_bits"] is not ArrayValue bits)
            return ScalarText.Format(sign);
        return bits.Length > maxWords
            ? null
            : ScalarText.Format(sign * new BigInteger(bits.ReadBytes(0, bits.Length), isUnsigned: true));
    }

    // A StringBuilder is a linked list of chunks, from the last chunk back to the first.
    private static string StringBuilder(Value builder)
    {
        var shownChunks = Structures
            .Chain(builder, "m_ChunkPrevious")
            .Where(chunk => chunk["m_ChunkOffset"].As<int>() < ScalarText.MaxLength)
            .Reverse();
        var text = string.Concat(shownChunks.Select(ChunkText));
        var fullLength = builder["m_ChunkOffset"].As<int>() + builder["m_ChunkLength"].As<int>();
        return ScalarText.Excerpt(text[..Math.Min(text.Length, ScalarText.MaxLength)], fullLength);
    }

    private static string ChunkText(Value chunk)
    {
        var characters = (ArrayValue)chunk["m_ChunkChars"];
        var length = Math.Min(chunk["m_ChunkLength"].As<int>(), ScalarText.MaxLength);
        return Encoding.Unicode.GetString(characters.ReadBytes(0, length));
    }
}
