namespace AttachProxy.Debugger.Values;

internal sealed record Pointer(nint Address);

/// <summary>A value that has been copied out of the target whole, or written in an expression.</summary>
internal class Scalar(object? data, RuntimeType? type = null) : Value
{
    public virtual object? Data => data;

    /// <summary>
    /// Whether the value is a compile-time constant. An integer constant converts to any integer type that can hold it.
    /// </summary>
    public bool IsConstant { get; init; }

    public override RuntimeType? Type => type;

    public override bool IsNull => data is null;

    public override string TypeName =>
        type?.Name ?? (data is null ? DeclaredType?.Name ?? "object" : TypeNames.Keyword(data.GetType().FullName!));

    public override string Display => ScalarText.Format(Data);

    /// <summary>The value as an integer, or null if it is not of an integer type.</summary>
    public Int128? Integer =>
        data switch
        {
            ulong number => number,
            char character => character,
            sbyte or byte or short or ushort or int or uint or long => Convert.ToInt64(data),
            _ => null,
        };

    public bool IsNumber => Integer is not null || data is float or double or decimal;

    /// <summary>A literal, or the value of a <c>const</c> of the given type.</summary>
    public static Value Constant(object? data, RuntimeType? type = null)
    {
        if (type is { IsEnum: true })
            return new EnumValue(data!, type) { IsConstant = true };
        var constant = new Scalar(data) { IsConstant = true };
        return type is not null && data is null ? constant.DeclaredAs(type) : constant;
    }

    /// <summary>
    /// Copies a value out of the target. Returns null if its type is not a scalar, such as a number, a date or an enum.
    /// </summary>
    public static Scalar? TryRead(RuntimeType type, Func<byte[]> bytes)
    {
        if (ScalarBytes.TryRead(type.Underlying.FullName, bytes) is not { } data)
            return null;
        return type.IsEnum ? new EnumValue(data, type) : new Scalar(data, type);
    }

    // The value is a copy, so its properties are evaluated in the debugger and not in the target.
    public override Value? Field(string name)
    {
        if (Data is not (string or DateTime or TimeSpan or DateOnly or TimeOnly))
            return null;
        var property = Data.GetType().GetProperty(name);
        if (property is not { GetMethod.IsStatic: false } || property.GetIndexParameters().Length > 0)
            return null;
        return new Scalar(property.GetValue(Data));
    }
}

/// <summary>A string in the target, of which no more is read than is needed.</summary>
internal sealed class StringValue(TargetObject target) : Scalar(null, target.Type)
{
    private readonly int length = target.Native.StringLength;
    private string? text;

    public override TargetObject Object => target;

    public override object Data => text ??= target.Native.ReadString(int.MaxValue);

    public override bool IsNull => false;

    public override string Display => ScalarText.Excerpt(target.Native.ReadString(ScalarText.MaxLength), length);

    public override Value? Field(string name) => name == "Length" ? new Scalar(length) : null;
}
