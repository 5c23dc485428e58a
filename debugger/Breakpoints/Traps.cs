namespace AttachProxy.Debugger.Breakpoints;

/// <summary>
/// The runtime's breakpoints. The user's breakpoints, steps and pauses share one for each location, so that arriving
/// there is one callback and at most one stop. To be changed only while the target is stopped.
/// </summary>
internal sealed class Traps
{
    private readonly Dictionary<CodeLocation, Trap> traps = [];

    public void Add(CodeLocation location)
    {
        if (!traps.TryGetValue(location, out var trap))
        {
            traps[location] = trap = new Trap(location.Module.Native.Function(location.Method).CreateBreakpoint(location.Offset));
            trap.Native.Keep();
        }
        trap.Users++;
    }

    public void Remove(CodeLocation location)
    {
        if (!traps.TryGetValue(location, out var trap) || --trap.Users > 0) return;
        traps.Remove(location);
        trap.Native.Deactivate();
        trap.Native.Release();
    }

    public bool Contains(CodeLocation location) => traps.ContainsKey(location);

    /// <summary>Null for a breakpoint that was removed after it was hit.</summary>
    public CodeLocation? LocationOf(ComObject breakpoint)
    {
        var address = breakpoint.As(InterfaceId.FunctionBreakpoint).Address;
        return traps.Keys.FirstOrDefault(location => traps[location].Native.Address == address);
    }

    public void Clear()
    {
        foreach (var trap in traps.Values) trap.Native.Deactivate();
        traps.Clear();
    }

    private sealed class Trap(CorBreakpoint native)
    {
        public CorBreakpoint Native => native;

        public int Users { get; set; }
    }
}
