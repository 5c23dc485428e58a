using AttachProxy.Debugger.Control;

namespace AttachProxy.Debugger.Dap;

/// <summary>
/// A frame as the client knows it. <c>Frame</c> is null for an entry of an exception's trace, which has left the stack.
/// </summary>
internal sealed record ThreadFrame(CorThread Thread, CodeLocation? Location, Frame? Frame);

/// <summary>
/// The ids of frames and variables that the client is given at one stop. They stay valid when code runs at that stop.
/// </summary>
internal sealed class Handles(Debuggee debuggee)
{
    private readonly List<object> handles = [];
    private int first = 1;
    private int stoppedThread;

    /// <summary>
    /// Starts a new range of ids, so that an id from an earlier stop is not mistaken for a current one.
    /// </summary>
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

    /// <summary>
    /// Returns the frame that a request names. The default is the innermost frame of the user's code on the thread that
    /// stopped.
    /// </summary>
    public ThreadFrame FrameOf(Arguments arguments)
    {
        if (arguments.OptionalNumber("frameId") is { } id)
            return Find<ThreadFrame>(id);
        var thread = debuggee.StoppedThread(stoppedThread);
        var frame = debuggee.StackOf(thread).FirstOrDefault(candidate => candidate.IsUserCode);
        return new ThreadFrame(thread, frame?.Location, frame);
    }
}
