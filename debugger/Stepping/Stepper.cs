using AttachProxy.Debugger.Awaiting;
using AttachProxy.Debugger.Breakpoints;

namespace AttachProxy.Debugger.Stepping;

internal enum StepKind
{
    Over,
    In,
    Out,
}

/// <summary>
/// Performs one step at a time, from statement to statement of the user's code. The runtime's stepper knows only IL and
/// one thread, so one step may take several of the runtime's steps. <see cref="AwaitFollower"/> carries it across
/// awaits.
/// </summary>
internal sealed class Stepper(TypeSystem types, RuntimeBreakpoints runtimeBreakpoints, ReturnValues results)
{
    private readonly NativeStepper native = new(types.Modules);
    private readonly ReturnWatcher returns = new(types, results);
    private StepKind kind;
    private Call? origin;
    private AwaitFollower? awaits;
    private int? landedOnBreakpoint;

    /// <summary>Whether a step in passes over properties and operators.</summary>
    public bool FiltersSteps { get; set; } = true;

    public bool IsStepping => origin is not null;

    // Each part of an F# computation returns to the builder, which then calls the next part. So stepping over has to
    // step into calls there, and step out again of the calls that the part itself made.
    private bool IsOverComputation => kind == StepKind.Over && Computation.IsPart(origin!.Location);

    public void Begin(CorThread thread, StepKind stepKind)
    {
        var frame = Frame.AllOf(thread, types.Modules).FirstOrDefault(candidate => !candidate.IsHidden)
            ?? throw new DebuggerException($"Thread {thread.Id} is not running managed code, so it cannot step.");
        Cancel();
        results.Forget();
        kind = stepKind;
        origin = new Call(frame, types.Modules);

        if (!frame.IsUserCode || kind == StepKind.Out)
            StepOut(frame);
        else
            StepStatement(frame);
    }

    /// <summary>Handles the end of one of the runtime's steps. Returns whether the user's step has ended too.</summary>
    public bool OnStepComplete(CorThread thread, CorStepper completed)
    {
        if (!native.TryComplete(completed) || Frame.AllOf(thread, types.Modules).FirstOrDefault() is not { } frame)
            return false;
        if (awaits?.IsAstray(frame, kind) == true)
            return false;
        if (frame.IsUserCode && (origin!.Is(frame) || origin.HasReturnedTo(frame)))
            returns.Collect(frame);
        if (!EndsAt(frame))
            return false;

        // If a breakpoint at this location is about to be reported, the stop is left to that breakpoint.
        if (!runtimeBreakpoints.Contains(frame.Location) || !types.Modules.Process.HasQueuedCallbacks(thread))
            return true;
        landedOnBreakpoint = thread.Id;
        return false;
    }

    /// <summary>
    /// Handles a breakpoint hit that does not stop the target for any other reason. Returns whether the step has ended.
    /// </summary>
    /// <param name="location">Null for a breakpoint that is not at an IL offset, or has been removed.</param>
    public bool OnBreakpoint(CorThread thread, CodeLocation? location)
    {
        if (landedOnBreakpoint == thread.Id)
            return location is not null || !types.Modules.Process.HasQueuedCallbacks(thread);
        if (!IsStepping || Frame.AllOf(thread, types.Modules).FirstOrDefault() is not { } frame)
            return false;
        if (location is null)
        {
            returns.OnBreakpoint(frame);
            return false;
        }

        switch (awaits?.OnBreakpoint(frame, location))
        {
            case AwaitProgress.Yielded:
                native.Release();
                returns.Cancel();
                return false;
            case AwaitProgress.Resumed:
                Cancel();
                origin = new Call(frame, types.Modules);
                CollectResult(frame);
                return EndsAt(frame);
            case AwaitProgress.Returned:
                CollectResult(frame);
                return true;
            default:
                return false;
        }
    }

    /// <summary>Ends the step, and keeps what its calls returned.</summary>
    public void Cancel()
    {
        native.Release();
        awaits?.Cancel();
        returns.Cancel();
        (origin, awaits, landedOnBreakpoint) = (null, null, null);
    }

    private void CollectResult(Frame resumed)
    {
        if (awaits is { Result: { } result, Call.Location: var ended })
            results.Add(
                resumed,
                resumed.Offset,
                ended.Module.Image!.MethodName(ended.Method),
                results.Preserve(result)
            );
        else if (resumed.IsUserCode)
            returns.Collect(resumed);
    }

    /// <summary>
    /// Returns whether the step ends in this frame. If it does not, this continues the step from the frame.
    /// </summary>
    private bool EndsAt(Frame frame)
    {
        if (!frame.IsUserCode)
            native.PassThrough(frame, into: kind == StepKind.In || IsOverComputation);
        else if (kind == StepKind.Out && origin!.Is(frame))
            StepOut(frame);
        else if (IsCallToPassOver(frame))
            native.StepOut(frame);
        else if (IsPlaceToStop(frame))
            return true;
        else
            StepStatement(frame);
        return false;
    }

    private bool IsCallToPassOver(Frame frame)
    {
        if (!IsAtStart(frame) || origin!.Is(frame))
            return false;
        if (FiltersSteps && frame.Module.Image!.IsPropertyOrOperator(frame.Method))
            return true;
        return IsOverComputation && origin.Find() is not null;
    }

    private bool IsPlaceToStop(Frame frame)
    {
        // In code without source, stop only if a call has just returned here. The user expects the line that the stack
        // showed for the caller, even if the compiler added the call.
        if (frame.Module.Symbols!.RangeAt(frame.Method, frame.Offset).IsHidden)
            return HasJustReturnedTo(frame);

        // Do not stop in the statement where the step began, whether after a call or in another IL range of that
        // statement. The exception is its very first instruction, which only a loop leads back to.
        if (!origin!.Is(frame) || origin.Location.Statement is not { } left)
            return true;
        var hasLooped = frame.Offset == left.Offset && frame.IsExactlyAtOffset;
        return hasLooped || !left.HasSameSource(frame.Location.Statement!);
    }

    private bool HasJustReturnedTo(Frame frame)
    {
        var isNewCallOrHandler = IsAtStart(frame) || frame.Thread.CurrentException is not null;
        return origin!.HasReturnedTo(frame) && !isNewCallOrHandler && awaits?.Call.Is(frame) != true;
    }

    private static bool IsAtStart(Frame frame) =>
        frame.IsExactlyAtOffset && frame.Offset <= frame.Module.Symbols!.FirstStatement(frame.Method)!.Offset;

    private void StepStatement(Frame frame)
    {
        var follower = Follow(frame);
        follower.WatchAwaits(frame);
        follower.WatchAwaiter(frame);
        var range = frame.Module.Symbols!.RangeAt(frame.Method, frame.Offset);
        returns.WatchCalls(frame, range);

        // A state machine ends by completing its task, which may run any code that awaits the task. Do not step into
        // that code.
        var isCompleting = range.Start > LastStatementOf(frame).Offset && StateMachine.IsBody(frame.Location);
        native.StepRange(frame, range, into: (kind == StepKind.In && !isCompleting) || IsOverComputation);
    }

    private void StepOut(Frame frame)
    {
        var follower = Follow(frame);
        if (follower.WatchAwaiter(frame))
            return;

        if (!follower.HasResumed)
        {
            // A state machine returns its task to the caller when it yields. A runtime async call returns nothing until
            // it ends, so it must be followed across its awaits.
            if (frame.IsUserCode && RuntimeAsync.IsMethod(frame.Location))
                follower.WatchAwaits(frame);
            returns.WatchExit(frame);
            native.StepOut(frame);
        }
        else if (frame.IsUserCode && LastStatementOf(frame).Offset is var end && frame.Offset < end)
        {
            // The caller may not have reached its await yet. Check again when this call resumes, and just before it
            // ends.
            follower.WatchAwaits(frame);
            native.StepRange(frame, new CodeRange(0, end, IsHidden: false), into: false);
        }
    }

    private AwaitFollower Follow(Frame frame)
    {
        if (awaits?.Call.Is(frame) == true)
            return awaits;
        awaits?.Cancel();
        return awaits = new AwaitFollower(new Call(frame, types.Modules), types, runtimeBreakpoints);
    }

    private static Statement LastStatementOf(Frame frame) => frame.Module.Symbols!.StatementsOf(frame.Method).Last();
}
