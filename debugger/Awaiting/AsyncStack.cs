namespace AttachProxy.Debugger.Awaiting;

/// <summary>A call that is suspended at an await, and the task that holds it.</summary>
internal sealed record Awaiter(Frame Frame, ObjectValue? Task);

/// <summary>Describes an async call that has resumed after an await.</summary>
/// <param name="Task">The task of the call. Null if optimised code has not kept the task.</param>
/// <param name="Awaiters">The calls that await this call, directly or indirectly, nearest first.</param>
internal sealed record Resumption(ObjectValue? Task, IEnumerable<Awaiter> Awaiters);

/// <summary>
/// Builds the call stack as the user thinks of it. Below an async method that has resumed, the thread's stack has only
/// the code that resumed the method. The logical callers are the methods that await it, which are found on the heap.
/// </summary>
internal sealed class AsyncStack(TypeSystem types)
{
    // Tasks that await each other form a cycle, so the walk needs a limit.
    private const int MaxAwaiters = 1000;

    private readonly RuntimeAsync runtimeAsync = new(types);

    /// <summary>Returns the thread's frames, innermost first.</summary>
    public IEnumerable<Frame> Of(CorThread thread)
    {
        Frame? above = null;
        var hasUserCode = false;
        var hasResumer = false;
        foreach (var frame in Frame.AllOf(thread, types.Modules))
        {
            if (!frame.IsHidden)
            {
                above = frame;
                hasUserCode = hasUserCode || frame.IsUserCode;
                yield return frame;
                continue;
            }
            if (hasResumer || !IsResumer(frame))
                continue;
            hasResumer = true;

            // If neither the frames so far nor the awaiters are the user's code, the thread's real stack is more
            // useful.
            var awaiters = Read(frame, above).Awaiters.Select(awaiter => awaiter.Frame).ToList();
            if (!hasUserCode && !awaiters.Exists(awaiter => awaiter.IsUserCode))
                continue;
            foreach (var awaiter in awaiters.Where(awaiter => !awaiter.IsHidden))
                yield return awaiter;
            yield break;
        }
    }

    /// <summary>
    /// Returns null unless the frame is an async call that has resumed, and so has no caller on its thread.
    /// </summary>
    public Resumption? ResumptionOf(Frame frame)
    {
        if (!StateMachine.IsBody(frame.Location) && !RuntimeAsync.IsMethod(frame.Location))
            return null;
        var resumer = frame.Callers(types.Modules).TakeWhile(caller => caller.IsHidden).FirstOrDefault(IsResumer);
        return resumer is null ? null : Read(resumer, frame);
    }

    /// <summary>Returns the task of the async call that is running in the frame, or null if no task is found.</summary>
    public ObjectValue? RunningTask(Frame frame)
    {
        if (StateMachine.Of(frame, types) is { } machine)
            return machine.Task;
        return frame.Callers(types.Modules).FirstOrDefault(IsResumer) is { } resumer ? TaskOf(resumer) : null;
    }

    /// <summary>Whether the frame belongs to one of the runtime's methods that resume async calls.</summary>
    public bool IsResumer(Frame frame)
    {
        if (frame.Module != types.Modules.Core)
            return false;
        var image = frame.Module.Image!;
        var method = image.Method(frame.Method);
        return image.Metadata.SimpleName(method.GetDeclaringType()).Contains("StateMachineBox")
            || image.Metadata.GetString(method.Name).EndsWith("DispatchContinuations", StringComparison.Ordinal);
    }

    private Resumption Read(Frame resumer, Frame? resumed)
    {
        var machine = resumed is null ? null : StateMachine.Of(resumed, types);
        var task = machine?.Task ?? TaskOf(resumer);
        return new Resumption(task, AwaitersOf(task, resumer).Take(MaxAwaiters));
    }

    // The runtime's own frames are optimised, so the task can be read from only some of them.
    private ObjectValue? TaskOf(Frame resumer) =>
        resumer
            .Callers(types.Modules)
            .TakeWhile(caller => caller.IsHidden)
            .Prepend(resumer)
            .Where(IsResumer)
            .Select(frame => new Storage(types, () => frame.Native.Argument(0)).Read())
            .OfType<ObjectValue>()
            .FirstOrDefault(Continuations.HoldsCall);

    private IEnumerable<Awaiter> AwaitersOf(ObjectValue? task, Frame resumer)
    {
        if (resumer.Location.MethodName.EndsWith("DispatchContinuations()", StringComparison.Ordinal))
        {
            foreach (var frame in runtimeAsync.WaitingFor(resumer))
                yield return new Awaiter(frame, task);
        }
        for (var count = 0; count < MaxAwaiters && task is not null; count++)
        {
            task = Continuations.AwaiterOf(task);
            foreach (var frame in FramesIn(task, resumer.Thread))
                yield return new Awaiter(frame, task);
        }
    }

    private IEnumerable<Frame> FramesIn(ObjectValue? task, CorThread thread)
    {
        if (task is null)
            return [];
        if (RuntimeAsync.IsTask(task))
            return runtimeAsync.WaitingIn(task, thread);
        return StateMachine.In(task)?.AsFrame(thread) is { } frame ? [frame] : [];
    }
}
