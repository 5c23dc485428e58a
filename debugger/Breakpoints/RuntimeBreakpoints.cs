namespace AttachProxy.Debugger.Breakpoints;

/// <summary>
/// The breakpoints that are set in the runtime. The user's breakpoints, steps and pauses share one for each location,
/// so that reaching a location causes one callback and at most one stop. Change them only while the target is stopped.
/// </summary>
internal sealed class RuntimeBreakpoints
{
    private readonly Dictionary<CodeLocation, Shared> all = [];

    public void Add(CodeLocation location)
    {
        if (!all.TryGetValue(location, out var shared))
        {
            var native = location.Module.Native.Function(location.Method).CreateBreakpoint(location.Offset);
            native.Keep();
            all[location] = shared = new Shared(native);
        }
        shared.Users++;
    }

    /// <summary>
    /// Returns false if the method is already compiled and has no machine instruction for this location.
    /// </summary>
    public bool TryAdd(CodeLocation location)
    {
        try
        {
            Add(location);
            return true;
        }
        catch (CorDebugException error) when (error.Code != HResult.ProcessTerminated)
        {
            return false;
        }
    }

    public void Remove(CodeLocation location)
    {
        if (!all.TryGetValue(location, out var shared) || --shared.Users > 0)
            return;
        all.Remove(location);
        shared.Native.Deactivate();
        shared.Native.Release();
    }

    public bool Contains(CodeLocation location) => all.ContainsKey(location);

    /// <summary>Null for a breakpoint that was removed after it was hit.</summary>
    public CodeLocation? LocationOf(ComObject breakpoint)
    {
        var address = breakpoint.As(InterfaceId.FunctionBreakpoint).Address;
        return all.Keys.FirstOrDefault(location => all[location].Native.Address == address);
    }

    public void Clear()
    {
        foreach (var shared in all.Values)
            shared.Native.Deactivate();
        all.Clear();
    }

    private sealed class Shared(CorBreakpoint native)
    {
        public CorBreakpoint Native => native;

        public int Users { get; set; }
    }
}
