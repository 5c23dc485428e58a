namespace AttachProxy.Debugger.Values;

/// <summary>
/// An object or struct in the target. After code has run it is found again through the place that it was read from,
/// unless it has been pinned. Handles are not made for everything, as each costs two round trips to the target.
/// </summary>
internal sealed class TargetObject
{
    // Finding an object again is recursive, and a linked list can be of any length.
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

    /// <summary>Dereferenced, and out of its box.</summary>
    public CorValue Native => content.Value;

    /// <summary>
    /// Holds on to this very object, whatever its variable is changed to. Null for a struct that is not in a box.
    /// </summary>
    public CorHandle? Pin()
    {
        _ = Native; // It fails if the variable has come to hold something of another type.
        return handle ??= origin.Native as CorHandle ?? origin.Native.CreateHandle();
    }

    /// <summary>A field or element of it.</summary>
    public Storage Part(Func<CorValue, CorValue> select, Func<RuntimeType> declare) =>
        new(Type.Types, () => select(Native), declare, handle is null ? origin.Depth + 1 : 0);

    private CorValue Find() =>
        (handle ?? origin.Native).Unwrap() is { } found && Type.Types.From(found.Type).IsSameAs(Type)
            ? found
            : throw new CorDebugException(HResult.ObjectNeutered);
}
