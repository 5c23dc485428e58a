using AttachProxy.Debugger.Breakpoints;

namespace AttachProxy.Debugger.Stepping;

/// <summary>What it means for a step that a thread has hit one of the step's own breakpoints.</summary>
internal enum AwaitProgress
{
    None,

    /// <summary>The call being stepped is giving up its thread.</summary>
    Yielded,

    /// <summary>It has a thread again, perhaps another.</summary>
    Resumed,

    /// <summary>It has ended, and the call that awaited it carries on.</summary>
    Returned,
}

/// <summary>The breakpoints that a step sets for itself, and the objects by which it knows its own call.</summary>
internal sealed class Watches(TypeSystem types, RuntimeBreakpoints runtimeBreakpoints)
{
    private readonly List<Watch> watches = [];
    private readonly List<CorHandle> handles = [];

    /// <summary>Places at which the runtime cannot stop are left out.</summary>
    /// <param name="onHit">Gets the frame of whichever call arrives there, on any thread.</param>
    public void Add(IEnumerable<CodeLocation> locations, Func<Frame, AwaitProgress> onHit) =>
        watches.Add(new Watch([.. locations.Where(runtimeBreakpoints.TryAdd)], onHit));

    /// <summary>Follows an object while the program runs. Null if the value is no object.</summary>
    public HeldObject? Hold(Value? value)
    {
        if (value?.Storage?.Native.CreateHandle() is not { } handle)
            return null;
        handle.Keep();
        handles.Add(handle);
        return new HeldObject(types, handle);
    }

    public AwaitProgress OnBreakpoint(Frame frame, CodeLocation location)
    {
        foreach (var watch in watches.FindAll(watch => watch.Locations.Contains(location)))
        {
            if (watch.OnHit(frame) is not AwaitProgress.None and var progress)
                return progress;
        }
        return AwaitProgress.None;
    }

    public void Clear()
    {
        watches.ForEach(watch => watch.Locations.ForEach(runtimeBreakpoints.Remove));
        watches.Clear();
        handles.ForEach(handle => handle.Release());
        handles.Clear();
    }

    private sealed record Watch(List<CodeLocation> Locations, Func<Frame, AwaitProgress> OnHit);
}

internal sealed class HeldObject(TypeSystem types, CorHandle handle)
{
    public Value Read() => new Storage(types, () => handle).Read();

    public bool Is(Value? other) => other?.Object?.Native.Location == handle.PointerValue;
}
