using AttachProxy.Debugger.Stepping;

namespace AttachProxy.Debugger.Control;

/// <summary>
/// Keeps Debugger.Break from stopping again on a statement where a step or a breakpoint has just stopped.
/// </summary>
internal sealed class BreakCalls(ModuleTable modules)
{
    private Call? lastShown;

    public void OnStopped(Stop stop)
    {
        var isBeforeStatement = stop.Reason is "breakpoint" or "step";
        var thread = isBeforeStatement ? modules.Process.Threads.Find(each => each.Id == stop.ThreadId) : null;
        lastShown = thread is not null && TopOf(thread) is { } frame ? new Call(frame, modules) : null;
    }

    public bool ShouldStop(CorThread thread)
    {
        if (lastShown is not { } shown || TopOf(thread) is not { } frame || !shown.Is(frame))
            return true;
        lastShown = null;
        var statement = frame.Location.At(frame.OffsetOfCall).Statement;
        return statement is null || statement != shown.Location.Statement;
    }

    private Frame? TopOf(CorThread thread) => Frame.AllOf(thread, modules).FirstOrDefault(frame => !frame.IsHidden);
}
