namespace AttachProxy.Debugger.Awaiting;

/// <summary>A call that is suspended at an await, and the task that holds it.</summary>
internal sealed record Awaiter(Frame Frame, ObjectValue? Task);

/// <summary>How an async call came to run again after an await.</summary>
/// <param name="Task">The task of that call. Null if optimised code has not kept it.</param>
/// <param name="Awaiters">The calls that wait for it, nearest first.</param>
internal sealed record Resumption(ObjectValue? Task, IEnumerable<Awaiter> Awaiters);

/// <summary>
/// The call stack as the user thinks of it. Below an async method that has resumed, a thread has only whatever woke
/// the method up. Its real callers are the methods that await it, and those are found on the heap.
/// </summary>
internal sealed class AsyncStack(TypeSystem types)
{
    // Tasks that await each other form a ring.
    private const int MaxAwaiters = 1000;

    private readonly RuntimeAsync runtimeAsync = new(types);

    /// <summary>Innermost first.</summary>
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

            // If all of that is someone else's code, the user learns more from what woke it.
            var awaiters = Read(frame, above).Awaiters.Select(awaiter => awaiter.Frame).ToList();
            if (!hasUserCode && !awaiters.Exists(awaiter => awaiter.IsUserCode))
                continue;
            foreach (var awaiter in awaiters.Where(awaiter => !awaiter.IsHidden))
                yield return awaiter;
            yield break;
        }
    }

    /// <summary>Null unless the frame is an async call that has resumed, and so has no caller on its thread.</summary>
    public Resumption? ResumptionOf(Frame frame)
    {
        if (!StateMachine.IsBody(frame.Location) && !RuntimeAsync.IsMethod(frame.Location))
            return null;
        var resumer = frame.Callers(types.Modules).TakeWhile(caller => caller.IsHidden).FirstOrDefault(IsResumer);
        return resumer is null ? null : Read(resumer, frame);
    }

    /// <summary>The task that the frame's thread has resumed last. Null if it has resumed none.</summary>
    public ObjectValue? RunningTask(Frame frame)
    {
        if (StateMachine.Of(frame, types) is { } machine)
            return machine.Task;
        return frame.Callers(types.Modules).FirstOrDefault(IsResumer) is { } resumer ? TaskOf(resumer) : null;
    }

    /// <summary>Whether it is a frame of the runtime's that resumes an async call.</summary>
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

    // The runtime's own frames are optimised, so only some of them still know their task.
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
