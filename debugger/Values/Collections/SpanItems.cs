namespace AttachProxy.Debugger.Values.Collections;

/// <summary>
/// Reads the items of a span. The runtime exposes only the first item, which the span refers to. The other items are
/// read from memory, using the size and layout of the first.
/// </summary>
internal static class SpanItems
{
    public static Items Of(Value span)
    {
        var element = span.Type!.Arguments[0];
        var reference = span.Type.Fields.Find(field => field.Name == "_reference")
            ?? throw new DebuggerException("Spans can be read from .NET 7 on.");
        CorValue First() => reference.In(span.Object!.Native).Referent;
        return new Items(span["_length"].As<int>(), position => Read(First, element, (nint)position * First().Size));
    }

    private static Value Read(Func<CorValue> pattern, RuntimeType type, nint distance)
    {
        var process = type.Types.Modules.Process;
        byte[] Bytes() => process.ReadMemory(pattern().Location + distance, pattern().Size);
        if (!type.IsValueType)
        {
            var address = (nint)BitConverter.ToInt64(Bytes());
            return address != 0 && process.ObjectAt(address).CreateHandle() is { } handle
                ? new Storage(type.Types, () => handle).Read()
                : new Scalar(null);
        }
        if (Scalar.TryRead(type, Bytes) is { } scalar)
            return scalar;

        Variable Part(Field field) =>
            new(field.SourceName!, $".{field.SourceName}", () => Read(() => field.In(pattern()), field.Type, distance));
        var fields = type.Fields.Where(field => !field.IsStatic && field.SourceName is not null);
        return new Group(GroupKind.Anonymous, [.. fields.Select(Part)]);
    }
}
