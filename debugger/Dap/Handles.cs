using AttachProxy.Debugger.Control;

namespace AttachProxy.Debugger.Dap;

/// <summary>A frame as the client knows it. One from an exception's trace is no longer on the stack.</summary>
internal sealed record ThreadFrame(CorThread Thread, CodeLocation? Location, Frame? Frame);

/// <summary>The ids that are handed out for one stop. They outlast any code that is run at that stop.</summary>
internal sealed class Handles(Debuggee debuggee)
{
    private readonly List<object> handles = [];
    private int first = 1;
    private int stoppedThread;

    /// <summary>Ids are not used again, so one from an earlier stop is never taken for something else.</summary>
    public void OnStopped(int threadId)
    {
        first = first > int.MaxValue / 2 ? 1 : first + handles.Count;
        handles.Clear();
        stoppedThread = threadId;
    }

    public int Add(object handle)
    {
        handles.Add(handle);
        return first + handles.Count - 1;
    }

    public T Find<T>(int id)
        where T : class
    {
        debuggee.RequireStopped();
        return handles.ElementAtOrDefault(id - first) as T
            ?? throw new DebuggerException($"The id {id} is not from this stop. Ask for the stack again.");
    }

    /// <summary>The frame that a request names, or else the user's innermost on the thread that stopped.</summary>
    public ThreadFrame FrameOf(Arguments arguments)
    {
        if (arguments.OptionalNumber("frameId") is { } id)
            return Find<ThreadFrame>(id);
        var thread = debuggee.StoppedThread(stoppedThread);
        var frame = debuggee.StackOf(thread).FirstOrDefault(candidate => candidate.IsUserCode);
        return new ThreadFrame(thread, frame?.Location, frame);
    }
}
