using System.Reflection.Metadata;
using System.Text;
using AttachProxy.Debugger.Expressions;

namespace AttachProxy.Debugger.Display;

/// <summary>The text of a DebuggerDisplay attribute, such as <c>Count = {items.Count}, {Name,nq}</c>.</summary>
internal static class Template
{
    /// <summary>
    /// Returns the type's template, or null if it has none. The template that F# gives every union is ignored, because
    /// it runs a lot of code.
    /// </summary>
    public static string? Of(RuntimeType type) =>
        type.Attribute("DebuggerDisplay")?.ReadSerializedString() is { } text && !text.Contains("__DebugDisplay")
            ? text
            : null;

    public static string Fill(string template, Value self, RuntimeType declaring, Summaries summaries)
    {
        var evaluator = Evaluator.InObject(self, declaring, summaries.Caller);
        var text = new StringBuilder();
        for (var i = 0; i < template.Length; i++)
        {
            if (template[i] == '\\' && template.AsSpan(i + 1) is ['{' or '}' or '\\', ..])
            {
                text.Append(template[++i]);
            }
            else if (template[i] == '{' && template.IndexOf('}', i) is > 0 and var end)
            {
                text.Append(FillHole(template[(i + 1)..end], evaluator, summaries));
                i = end;
            }
            else
            {
                text.Append(template[i]);
            }
        }
        return text.ToString();
    }

    /// <summary>
    /// Returns the attribute's <c>Name</c>, which labels an item of a collection instead of its position.
    /// </summary>
    public static string? NameOf(Value item, Summaries summaries)
    {
        if (item is not ObjectValue { Type: var type } || type.Attribute("DebuggerDisplay") is not { } arguments)
            return null;
        arguments.ReadSerializedString();
        for (int count = arguments.ReadUInt16(); count > 0; count--)
        {
            arguments.ReadByte(); // whether it is a field or a property
            var kind = arguments.ReadSerializationTypeCode();
            if (kind is not (SerializationTypeCode.String or SerializationTypeCode.Type))
                break;
            var argument = arguments.ReadSerializedString();
            var template = arguments.ReadSerializedString();
            if (argument == "Name" && template is not null)
                return Summaries.Attempt(() => Fill(template, item, type, summaries));
        }
        return null;
    }

    private static string FillHole(string hole, Evaluator evaluator, Summaries summaries)
    {
        var parts = hole.Split(',');
        var specifiers = parts.Skip(1).Reverse().Select(part => part.Trim()).TakeWhile(IsSpecifier).ToList();
        var expression = string.Join(',', parts[..^specifiers.Count]);
        return evaluator.Evaluate(expression) switch
        {
            Scalar { Data: string text } when specifiers.Contains("nq") => ScalarText.OneLine(text),
            Scalar { Integer: not null, Data: IFormattable number } when specifiers.Contains("h") => $"0x{number:x}",
            var value => summaries.Inner(value),
        };
    }

    private static bool IsSpecifier(string text) => text.All(char.IsAsciiLetter);
}
