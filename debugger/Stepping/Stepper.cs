using AttachProxy.Debugger.Breakpoints;

namespace AttachProxy.Debugger.Stepping;

internal enum StepKind
{
    Over,
    In,
    Out,
}

/// <summary>
/// One step at a time, from statement to statement of the user's code. The runtime's stepper knows only IL and one
/// thread, so a step is as many of its steps as it takes, with <see cref="AwaitFollower"/> bridging awaits.
/// </summary>
internal sealed class Stepper(TypeSystem types, RuntimeBreakpoints runtimeBreakpoints)
{
    private readonly AwaitFollower awaits = new(types, runtimeBreakpoints);
    private CorStepper? native;
    private StepKind kind;
    private int? landedOnBreakpoint;

    public void Begin(CorThread thread, StepKind stepKind)
    {
        Cancel();
        kind = stepKind;
        var frame = Frame.StackOf(thread, types.Modules).FirstOrDefault()
            ?? throw new DebuggerException($"Thread {thread.Id} is not running managed code, so it cannot step.");

        if (!frame.IsUserCode)
            StepOut(thread, frame);
        else if (kind != StepKind.Out)
            StepStatement(thread, frame);
        else if (!awaits.WatchAwaiter(frame))
            StepOut(thread, frame);
    }

    /// <summary>Whether the step has ended, now that one of the runtime's has.</summary>
    public bool OnStepComplete(CorThread thread, CorStepper completed, CorProcess process)
    {
        if (completed.Address != native?.Address)
            return false;
        ReleaseNative();
        if (Frame.AllOf(thread, types.Modules).FirstOrDefault() is not { } frame)
            return false;

        if (!frame.IsUserCode)
        {
            PassThrough(thread, frame);
            return false;
        }
        if (frame.Module.Symbols!.RangeAt(frame.Method, frame.Offset).IsHidden)
        {
            StepStatement(thread, frame);
            return false;
        }

        // A breakpoint here is reported next, and has the first claim to the stop.
        if (!runtimeBreakpoints.Contains(frame.Location) || !process.HasQueuedCallbacks(thread))
            return true;
        landedOnBreakpoint = thread.Id;
        return false;
    }

    /// <summary>Whether the step has ended, now that a thread has hit a breakpoint which stops for nobody else.</summary>
    public bool OnBreakpoint(CorThread thread, CodeLocation? location)
    {
        if (landedOnBreakpoint == thread.Id)
            return true;
        switch (awaits.OnBreakpoint(thread, location))
        {
            case AwaitProgress.Yielded:
                ReleaseNative();
                return false;
            case AwaitProgress.Resumed:
                StepStatement(thread, Frame.AllOf(thread, types.Modules).First());
                return false;
            case var progress:
                return progress == AwaitProgress.Returned;
        }
    }

    public void Cancel()
    {
        ReleaseNative();
        awaits.Cancel();
        landedOnBreakpoint = null;
    }

    private void StepStatement(CorThread thread, Frame frame)
    {
        var (start, end, _) = frame.Module.Symbols!.RangeAt(frame.Method, frame.Offset);
        awaits.WatchStatement(thread, frame);
        Create(frame.Native.CreateStepper(), frame.Module.IsDebuggable)
            .StepRange(kind == StepKind.In, start, end ?? frame.Native.Function.CodeSize);
    }

    // Code that is generated, or marked to be passed over, may still call the user's.
    private void PassThrough(CorThread thread, Frame frame)
    {
        if (!frame.Module.IsDebuggable)
        {
            StepOut(thread, frame);
            return;
        }
        var function = frame.Native.Function;
        function.MarkAsNotUserCode();
        Create(thread.CreateStepper(), userCodeOnly: true).StepRange(kind == StepKind.In, 0, function.CodeSize);
    }

    private void StepOut(CorThread thread, Frame frame)
    {
        // The runtime would run past an optimised caller, not knowing it for the user's.
        var caller = Frame
            .AllOf(thread, types.Modules)
            .FirstOrDefault(other => other.StackAddress > frame.StackAddress && other.IsUserCode);
        Create(frame.Native.CreateStepper(), caller?.Module.IsDebuggable ?? true).StepOut();
    }

    private CorStepper Create(CorStepper stepper, bool userCodeOnly)
    {
        ReleaseNative();
        stepper.Keep();
        stepper.Configure(userCodeOnly);
        return native = stepper;
    }

    private void ReleaseNative()
    {
        native?.Deactivate();
        native?.Release();
        native = null;
    }
}
