using AttachProxy.Debugger.Control;

namespace AttachProxy.Debugger.Dap;

/// <summary>Answers the requests about threads, their stacks and their exceptions.</summary>
internal sealed class StackRequests(Debuggee debuggee, Handles handles, DapObjects dapObjects)
{
    // A stack that has overflowed has some hundred thousand frames, too many for one message.
    private const int MaxFrames = 10_000;

    public Json Threads()
    {
        var threads = new List<Json>();
        Json Describe(CorThread thread) => new() { ["id"] = thread.Id, ["name"] = NameOf(thread) };
        debuggee.TryWhileStopped(() => threads = debuggee.Threads.ConvertAll(Describe));
        return new Json { ["threads"] = threads };
    }

    public Json StackTrace(Arguments arguments)
    {
        var thread = debuggee.StoppedThread(arguments.Number("threadId"));
        var start = Math.Max(arguments.OptionalNumber("startFrame") ?? 0, 0);
        var levels = arguments.OptionalNumber("levels") is > 0 and < MaxFrames and var wanted ? wanted : MaxFrames;
        var frames = StackOf(thread).Skip(start).Take(levels + 1).ToList();
        var page = frames.Take(levels).Select(frame => dapObjects.Frame(frame.Location!, handles.Add(frame)));
        // Without a total, the client asks for more until it gets a short page. A page that MaxFrames has limited looks
        // short, so it needs a total.
        int? total = frames.Count > levels && levels < MaxFrames ? null : start + frames.Count;
        return new Json { ["stackFrames"] = page.ToList(), ["totalFrames"] = total };
    }

    public Json ExceptionInfo(Arguments arguments)
    {
        var thread = debuggee.StoppedThread(arguments.Number("threadId"));
        var exception = ThrownException.On(thread, debuggee.Types)
            ?? throw new DebuggerException($"Thread {thread.Id} has no exception.");
        return new Json
        {
            ["exceptionId"] = exception.TypeName,
            ["description"] = exception.Message,
            ["breakMode"] = debuggee.Exceptions.BreakMode,
            ["details"] = DapObjects.Exception(exception),
        };
    }

    private IEnumerable<ThreadFrame> StackOf(CorThread thread)
    {
        var stack = debuggee.StackOf(thread);
        var exception = ThrownException.On(thread, debuggee.Types);
        // The call that overflowed may still be in its prologue. Skip it, because the debugging library would walk the
        // whole stack to read its arguments.
        if (exception is { IsStackOverflow: true })
            stack = stack.SkipWhile(frame => frame.Native.IsInPrologue);

        // An exception from an async Main is reported as unhandled only after the user's frames have left the stack, so
        // show the exception's own trace.
        if (exception is not null && !stack.Any(frame => frame.IsUserCode) && exception.Trace.Any())
            return exception.Trace.Select(location => new ThreadFrame(thread, location, null));
        return stack.Select(frame => new ThreadFrame(thread, frame.Location, frame));
    }

    private string NameOf(CorThread thread)
    {
        var managed = thread.ManagedObject is { } found ? new Storage(debuggee.Types, () => found).Read() : null;
        if (managed?.Field("_name") is Scalar { Data: string name })
            return name;
        return thread.Id == debuggee.MainThreadId ? "Main Thread" : $"Thread {thread.Id}";
    }
}
