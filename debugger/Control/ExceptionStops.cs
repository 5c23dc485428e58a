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

        if (stage == CallbackKind.ExceptionThrown)
        {
            reportedOnThreads.Remove(thread.Id);
            var wanted =
                OnThrown && (frame?.IsUserCode == true || types.Modules.All.All(module => module.Symbols is null));
            return wanted && reportedOnThreads.Add(thread.Id) ? StopFor("always", thread) : null;
        }

        // This is the only word of an exception that the runtime catches itself, as it does under a static constructor.
        if (stage == CallbackKind.ExceptionReachedUserCode)
        {
            return OnThrown && frame?.IsUserCode == true && reportedOnThreads.Add(thread.Id)
                ? StopFor("always", thread)
                : null;
        }

        var reported = reportedOnThreads.Remove(thread.Id);
        if (frame is null || !ReachesUserCode(thread, frame))
            return null;
        if (OnThrown && !reported)
            return StopFor("always", thread);
        return OnUserUnhandled && frame.Module.Symbols is null ? StopFor("userUnhandled", thread) : null;
    }

    private bool ReachesUserCode(CorThread thread, Frame handler)
    {
        var limit = handler.StackAddress;
        return handler.IsUserCode
            || Frame
                .AllOf(thread, types.Modules)
                .TakeWhile(frame => frame.StackAddress <= limit)
                .Any(frame => frame.IsUserCode);
    }

    private Stop StopFor(string breakMode, CorThread thread)
    {
        BreakMode = breakMode;
        return new Stop("exception", thread.Id, Text: ThrownException.On(thread, types)?.Summary);
    }
}
