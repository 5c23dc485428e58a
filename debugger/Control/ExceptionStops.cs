using AttachProxy.Debugger.Awaiting;

namespace AttachProxy.Debugger.Control;

/// <summary>
/// Decides which exceptions stop the target. The runtime reports a throw, then the handler that it has found or that
/// there is none, all before it unwinds the stack. An exception that nothing handles always stops.
/// </summary>
internal sealed class ExceptionStops(TypeSystem types)
{
    private readonly HashSet<int> reportedOnThreads = [];

    /// <summary>Stop on each exception that is thrown in the user's code or reaches it.</summary>
    public bool OnThrown { get; set; }

    /// <summary>Stop on each exception that leaves the user's code for a handler in someone else's.</summary>
    public bool OnUserUnhandled { get; set; }

    /// <summary>DAP's name for the cause of the last stop.</summary>
    public string BreakMode { get; private set; } = "always";

    public Stop? OnException(CallbackKind stage, CorThread thread, Frame? frame)
    {
        if (stage == CallbackKind.ExceptionUnhandled)
            return StopFor("unhandled", thread);
        if (!OnThrown && !OnUserUnhandled)
            return null;

        switch (stage)
        {
            case CallbackKind.ExceptionThrown:
                reportedOnThreads.Remove(thread.Id);
                var hasUserCode = types.Modules.All.Any(module => module.IsUserCode);
                return frame?.IsUserCode == true || !hasUserCode ? StopOnceForThrow(thread) : null;
            // This is the only callback for an exception that the runtime itself catches, as in a static constructor.
            case CallbackKind.ExceptionReachedUserCode:
                return frame?.IsUserCode == true ? StopOnceForThrow(thread) : null;
            default:
                return OnHandlerFound(thread, frame);
        }
    }

    private Stop? StopOnceForThrow(CorThread thread) =>
        OnThrown && reportedOnThreads.Add(thread.Id) ? StopFor("always", thread) : null;

    private Stop? OnHandlerFound(CorThread thread, Frame? handler)
    {
        var wasReported = reportedOnThreads.Remove(thread.Id);
        if (handler is null || !ReachesUserCode(thread, handler))
            return null;
        if (OnThrown && !wasReported)
            return StopFor("always", thread);
        // An async method stores its exception for its awaiter, which counts as handling it. With runtime async, the
        // handler that does so is in the runtime's frame that resumed the method.
        var isHandled = handler.IsUserCode || new AsyncStack(types).IsResumer(handler);
        return OnUserUnhandled && !isHandled ? StopFor("userUnhandled", thread) : null;
    }

    private bool ReachesUserCode(CorThread thread, Frame handler)
    {
        var unwound = Frame.AllOf(thread, types.Modules).TakeWhile(frame => frame.StackAddress <= handler.StackAddress);
        return handler.IsUserCode || unwound.Any(frame => frame.IsUserCode);
    }

    private Stop StopFor(string breakMode, CorThread thread)
    {
        BreakMode = breakMode;
        return new Stop("exception", thread.Id, Text: ThrownException.On(thread, types)?.Summary);
    }
}
