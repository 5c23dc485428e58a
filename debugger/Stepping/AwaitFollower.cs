using AttachProxy.Debugger.Awaiting;
using AttachProxy.Debugger.Breakpoints;

namespace AttachProxy.Debugger.Stepping;

/// <summary>
/// Follows one async call to where it resumes, on any thread, or to the call that awaits it. Other calls of the same
/// method hit the same breakpoints, so each hit is checked against an object that identifies this call.
/// </summary>
internal sealed class AwaitFollower(Call call, TypeSystem types, RuntimeBreakpoints runtimeBreakpoints)
{
    private readonly Watches watches = new(types, runtimeBreakpoints);
    private readonly AsyncStack stacks = new(types);
    private readonly RuntimeAsync runtimeAsync = new(types);
    private HeldObject? ownTask;
    private bool watchesAwaits;
    private bool hasYielded;
    private bool hasAwaiter;
    private bool hasContinuation;

    public Call Call => call;

    /// <summary>
    /// Whether the call has resumed after an await, so that the frames below it on its thread are not its callers.
    /// </summary>
    public bool HasResumed { get; private set; }

    /// <summary>
    /// The result that the call returned to its awaiter. Null if there is no result, or it is not known.
    /// </summary>
    public Value? Result =>
        ownTask?.Read() is { } task && Continuations.HasResult(task) ? task.Field("m_result") : null;

    /// <summary>Sets breakpoints that detect when the call is suspended at an await, and when it resumes.</summary>
    public void WatchAwaits(Frame frame)
    {
        if (watchesAwaits)
            return;
        watchesAwaits = true;
        if (StateMachine.IsBody(call.Location))
            WatchStateMachine();
        else if (RuntimeAsync.IsMethod(call.Location))
            WatchRuntimeAsync(frame);
        else
            WatchComputation(frame);
    }

    /// <summary>
    /// Sets breakpoints in the nearest call in the user's code that awaits this call. Returns false if there is none
    /// yet.
    /// </summary>
    public bool WatchAwaiter(Frame frame)
    {
        if (hasAwaiter || stacks.ResumptionOf(frame) is not { } resumption)
            return hasAwaiter;
        HasResumed = true;
        var awaiters = resumption.Awaiters.Where(awaiter => awaiter.Frame.IsUserCode).ToList();
        if (awaiters is not [var nearest, ..] || watches.Hold(nearest.Task) is not { } task)
            return false;
        if (!task.Is(resumption.Task))
            ownTask = watches.Hold(resumption.Task);

        // An exception may skip any of the calls that share the awaiter's task, so watch them all.
        var callers = awaiters.ConvertAll(awaiter => awaiter.Frame.Location);
        for (var i = 0; i < awaiters.Count && task.Is(awaiters[i].Task); i++)
            WatchCall(callers[i..], task, OnAwaiterResumed);
        return hasAwaiter = true;
    }

    public AwaitProgress OnBreakpoint(Frame hit, CodeLocation location) => watches.OnBreakpoint(hit, location);

    /// <summary>Whether the runtime's stepper has stopped in a frame that is not where this call continues.</summary>
    public bool IsAstray(Frame reached, StepKind kind)
    {
        if (RuntimeAsync.IsMethod(call.Location) && runtimeAsync.IsSuspending(reached))
            return true;
        var goesOnElsewhere = HasResumed || (hasContinuation && kind == StepKind.Over);
        var isNextCall = call.Is(reached) && reached is { Offset: 0, IsExactlyAtOffset: true };
        return goesOnElsewhere && (isNextCall || call.Find() is null);
    }

    public void Cancel() => watches.Clear();

    // After WhenAny or a timeout, the awaiter may continue before this call has finished. The step then stays in this
    // call.
    private AwaitProgress OnAwaiterResumed() =>
        ownTask is not null && Continuations.IsUnfinished(ownTask.Read()) ? AwaitProgress.None : AwaitProgress.Returned;

    private void WatchStateMachine()
    {
        foreach (var point in StateMachine.AwaitsIn(call.Location))
            watches.Add([call.Location.At(point.Yield)], hit => OnYield(hit, point));
    }

    private AwaitProgress OnYield(Frame yielding, AwaitPoint point)
    {
        // Once this call has yielded, another call of the same method may have the same stack address.
        if (hasYielded || !call.Is(yielding))
            return AwaitProgress.None;
        hasYielded = true;

        var identity = Identify(yielding);
        if (identity is null)
            watches.Add(StateMachine.DeparturesIn(call.Location), _ => IdentifyLate());
        watches.Add([call.Location.At(point.Resume)], OnResume);
        return AwaitProgress.Yielded;

        // A state machine that is a struct gets its task only during its first yield. It may then resume on another
        // thread before it has returned on this one, so both places try to identify it.
        AwaitProgress IdentifyLate()
        {
            identity ??= Identify(call.Find());
            return AwaitProgress.None;
        }

        AwaitProgress OnResume(Frame hit)
        {
            IdentifyLate();
            var isSameCall = identity?.Is(StateMachine.Of(hit, types)?.Identity) == true;
            return isSameCall ? AwaitProgress.Resumed : AwaitProgress.None;
        }
    }

    private HeldObject? Identify(Frame? running) =>
        running is null ? null : watches.Hold(StateMachine.Of(running, types)?.Identity);

    // Runtime async calls get their shared task only after they have all returned to the method that started the first.
    private void WatchRuntimeAsync(Frame frame)
    {
        var stack = stacks.Of(frame.Thread).SkipWhile(other => other.StackAddress < frame.StackAddress);
        var calls = stack.Where(other => other.IsUserCode).Select(other => other.Location).ToList();
        HeldObject? task = null;
        watches.Add(runtimeAsync.Suspensions, OnSuspended);

        AwaitProgress OnSuspended(Frame hit)
        {
            if (task is not null || !call.IsOnThreadOf(hit) || call.Find() is not null)
                return AwaitProgress.None;
            task = watches.Hold(ThisOf(hit));
            if (task is null)
                return AwaitProgress.None;
            WatchCall(calls, task, () => AwaitProgress.Resumed);
            for (var i = 1; i < calls.Count && RuntimeAsync.IsMethod(calls[i]); i++)
                WatchCall(calls[i..], task, () => AwaitProgress.Returned);
            return AwaitProgress.Yielded;
        }
    }

    /// <param name="callAndCallers">The call to watch, followed by the user's calls that wait for it.</param>
    private void WatchCall(List<CodeLocation> callAndCallers, HeldObject task, Func<AwaitProgress> onResumed)
    {
        var method = callAndCallers[0];
        var depth = callAndCallers.Count(method.IsInMethodOf);
        watches.Add(ResumePointsOf(method), hit => IsThatCall(hit) ? onResumed() : AwaitProgress.None);

        bool IsThatCall(Frame hit)
        {
            if (!task.Is(stacks.RunningTask(hit)))
                return false;
            if (!RuntimeAsync.IsMethod(method))
                return true;
            // In a recursion, the deeper calls of the method share the task and resume first, so compare the depth.
            return stacks.Of(hit.Thread).Count(each => method.IsInMethodOf(each.Location)) <= depth;
        }
    }

    private static IEnumerable<CodeLocation> ResumePointsOf(CodeLocation method)
    {
        if (!RuntimeAsync.IsMethod(method))
            return StateMachine.AwaitsIn(method).Select(point => method.At(point.Resume));
        // If the awaited task has failed, the runtime resumes the method directly in a catch or finally block. So every
        // statement is watched too.
        var afterAwaits = RuntimeAsync.AwaitsIn(method).Select(each => each.End);
        var statements = method.Module.Symbols!.StatementsOf(method.Method).Select(statement => statement.Offset);
        return afterAwaits.Union(statements).Select(method.At);
    }

    // The rest of an F# computation is identified by the closure that this call constructs for it.
    private void WatchComputation(Frame frame)
    {
        if (!Computation.IsPart(call.Location) || watches.Hold(ThisOf(frame)) is not { } part)
            return;
        foreach (var continuation in Computation.ContinuationsMadeIn(call.Location))
            watches.Add([continuation.Constructor], hit => OnConstructed(hit, part, continuation.Body));
    }

    private AwaitProgress OnConstructed(Frame constructor, HeldObject part, CodeLocation body)
    {
        var maker = constructor.Callers(types.Modules).FirstOrDefault();
        var isOurs = maker is not null && call.Is(maker) && part.Is(ThisOf(maker));
        if (isOurs && watches.Hold(ThisOf(constructor)) is { } closure)
        {
            hasContinuation = true;
            watches.Add([body], hit => closure.Is(ThisOf(hit)) ? AwaitProgress.Resumed : AwaitProgress.None);
        }
        return AwaitProgress.None;
    }

    private Value ThisOf(Frame hit) => new Storage(types, () => hit.Native.Argument(0)).Read();
}
