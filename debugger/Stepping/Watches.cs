using AttachProxy.Debugger.Breakpoints;

namespace AttachProxy.Debugger.Stepping;

/// <summary>What it means for a step that a thread has hit one of the step's own breakpoints.</summary>
internal enum AwaitProgress
{
    None,

    /// <summary>The call being stepped is being suspended at an await.</summary>
    Yielded,

    /// <summary>The call has resumed, perhaps on another thread.</summary>
    Resumed,

    /// <summary>The call has ended, and the call that awaited it continues.</summary>
    Returned,
}

/// <summary>
/// The breakpoints that a step sets for itself, and the objects that identify the call being stepped.
/// </summary>
internal sealed class Watches(TypeSystem types, RuntimeBreakpoints runtimeBreakpoints)
{
    private readonly List<Watch> watches = [];
    private readonly List<CorHandle> handles = [];

    /// <summary>Sets a breakpoint at each location, skipping those where the runtime cannot stop.</summary>
    /// <param name="onHit">Receives the frame of any call that hits one of the breakpoints, on any thread.</param>
    public void Add(IEnumerable<CodeLocation> locations, Func<Frame, AwaitProgress> onHit) =>
        watches.Add(new Watch([.. locations.Where(runtimeBreakpoints.TryAdd)], onHit));

    /// <summary>
    /// Keeps track of an object while the program runs. Returns null if the value is not an object on the heap.
    /// </summary>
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
