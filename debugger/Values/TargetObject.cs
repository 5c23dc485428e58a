namespace AttachProxy.Debugger.Values;

/// <summary>
/// An object or struct in the target. After code has run, it is found again through the place that it was read from, or
/// through its handle if Pin was called. Not every object gets a handle, since each costs two round trips to the
/// target.
/// </summary>
internal sealed class TargetObject
{
    // Objects deeper than this get a handle, since finding an object again is recursive and a linked list can be very
    // long.
    private const int MaxDepth = 32;

    private readonly Storage origin;
    private readonly Refreshed<CorValue> content;
    private CorHandle? handle;

    public TargetObject(Storage origin, CorValue current, RuntimeType type)
    {
        this.origin = origin;
        Type = type;
        content = new(current, Find);
        if (origin.Depth > MaxDepth)
            Pin();
    }

    public RuntimeType Type { get; }

    /// <summary>The object itself, dereferenced and unboxed.</summary>
    public CorValue Native => content.Value;

    /// <summary>
    /// Returns a handle that keeps referring to this object even if its variable changes. Null for an unboxed struct.
    /// </summary>
    public CorHandle? Pin()
    {
        _ = Native; // This throws if the variable has since been given a value of another type.
        return handle ??= origin.Native as CorHandle ?? origin.Native.CreateHandle();
    }

    /// <summary>Returns the storage of one of the object's fields or elements.</summary>
    public Storage Part(Func<CorValue, CorValue> select, Func<RuntimeType> declare) =>
        new(Type.Types, () => select(Native), declare, handle is null ? origin.Depth + 1 : 0);

    private CorValue Find() =>
        (handle ?? origin.Native).Unwrap() is { } found && Type.Types.From(found.Type).IsSameAs(Type)
            ? found
            : throw new CorDebugException(HResult.ObjectNeutered);
}
