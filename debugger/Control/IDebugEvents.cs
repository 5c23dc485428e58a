using AttachProxy.Debugger.Breakpoints;

namespace AttachProxy.Debugger.Control;

/// <summary>Why the target has stopped. The reasons are DAP's.</summary>
internal sealed record Stop(string Reason, int ThreadId, List<Breakpoint>? Breakpoints = null, string? Text = null);

/// <summary>What the debugger tells its client unasked.</summary>
internal interface IDebugEvents
{
    /// <summary>From now on no breakpoint can be missed.</summary>
    void Attached();

    void Stopped(Stop stop);

    void Exited();

    void ThreadChanged(int id, bool started);

    void ModuleChanged(LoadedModule module, string reason);

    void BreakpointChanged(Breakpoint breakpoint);

    /// <summary>What the target wrote with Debug.WriteLine and its kin.</summary>
    void TargetOutput(string text);

    void Notice(string message);
}
