using System.Globalization;
using AttachProxy.Debugger.Calls;

namespace AttachProxy.Debugger.Expressions;

/// <summary>Converts a value to text, as string concatenation and interpolation do.</summary>
internal static class Texts
{
    public static string Of(Value value, Caller caller, string? format = null)
    {
        try
        {
            return value switch
            {
                { IsNull: true } => "",
                EnumValue when format is null => value.Display.Replace(" | ", ", "),
                Scalar { Data: IFormattable data } => data.ToString(format, CultureInfo.InvariantCulture),
                Scalar { Data: Pointer } => value.Display,
                Scalar scalar => scalar.Data!.ToString()!,
                Group { Kind: GroupKind.Anonymous } group => OfAnonymous(group, caller),
                _ when format is not null && value.Type?.Supertype("System.IFormattable") is { } formattable => Of(
                    caller.Call(formattable.Methods[0], value, new Scalar(format), new Scalar(null)),
                    caller
                ),
                _ => Of(caller.Call(value, nameof(ToString)), caller),
            };
        }
        catch (FormatException)
        {
            throw new DebuggerException($"'{format}' is not a format for {value.TypeName}.");
        }
    }

    public static string Pad(string text, int width)
    {
        if (Math.Abs((long)width) > ScalarText.MaxLength)
            throw new DebuggerException($"A width may be up to {ScalarText.MaxLength}.");
        return width < 0 ? text.PadRight(-width) : text.PadLeft(width);
    }

    private static string OfAnonymous(Group group, Caller caller)
    {
        var members = group.Members.Select(member => $"{member.Name} = {Of(member.Read(), caller)}");
        return "{ " + string.Join(", ", members) + " }";
    }
}
