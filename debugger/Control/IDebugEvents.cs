using AttachProxy.Debugger.Breakpoints;

namespace AttachProxy.Debugger.Control;

/// <summary>Why the target has stopped. The reasons are DAP's.</summary>
internal sealed record Stop(string Reason, int ThreadId, List<Breakpoint>? Breakpoints = null, string? Text = null);

/// <summary>The events that the debugger sends to its client.</summary>
internal interface IDebugEvents
{
    /// <summary>The attach is complete. From this point on, no breakpoint can be missed.</summary>
    void Attached();

    void Stopped(Stop stop);

    void Exited();

    void ThreadChanged(int id, bool started);

    void ModuleChanged(LoadedModule module, string reason);

    void BreakpointChanged(Breakpoint breakpoint);

    /// <summary>Text that the target wrote with Debug.WriteLine or a similar method.</summary>
    void TargetOutput(string text);

    void Notice(string message);
}
