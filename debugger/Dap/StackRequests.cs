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
        debuggee.TryWhileStopped(() =>
            threads = debuggee.Threads.ConvertAll(thread => new Json { ["id"] = thread.Id, ["name"] = NameOf(thread) })
        );
        return new Json { ["threads"] = threads };
    }

    public Json StackTrace(Arguments arguments)
    {
        var thread = debuggee.StoppedThread(arguments.Number("threadId"));
        var start = Math.Max(arguments.OptionalNumber("startFrame") ?? 0, 0);
        var levels = arguments.OptionalNumber("levels") is > 0 and < MaxFrames and var wanted ? wanted : MaxFrames;
        var frames = StackOf(thread).Skip(start).Take(levels + 1).ToList();
        return new Json
        {
            ["stackFrames"] = frames
                .Take(levels)
                .Select(frame => dapObjects.Frame(frame.Location!, handles.Add(frame)))
                .ToList(),
            // Without a total, the client asks again until it gets a short page. A page that was cut short needs one.
            ["totalFrames"] = frames.Count > levels && levels < MaxFrames ? null : start + frames.Count,
        };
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

    // An exception from an async Main is found to be unhandled only once the user's frames are gone. Show where it was.
    private IEnumerable<ThreadFrame> StackOf(CorThread thread)
    {
        var stack = Frame.StackOf(thread, debuggee.Modules);
        var exception = ThrownException.On(thread, debuggee.Types);
        // The call that overflowed may not have begun. To read its arguments, the library would first walk the whole stack.
        if (exception is { IsStackOverflow: true })
            stack = stack.SkipWhile(frame => frame.Native.IsInPrologue);
        return exception is not null && !stack.Any(frame => frame.IsUserCode) && exception.Trace.Any()
            ? exception.Trace.Select(location => new ThreadFrame(thread, location, null))
            : stack.Select(frame => new ThreadFrame(thread, frame.Location, frame));
    }

    private string NameOf(CorThread thread) =>
        thread.ManagedObject is { } managed
        && new Storage(debuggee.Types, () => managed).Read().Field("_name") is Scalar { Data: string name }
            ? name
        : thread.Id == debuggee.MainThreadId ? "Main Thread"
        : $"Thread {thread.Id}";
}
