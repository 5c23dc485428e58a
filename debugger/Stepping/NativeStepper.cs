namespace AttachProxy.Debugger.Stepping;

/// <summary>Owns the runtime's stepper, of which only one is in use at a time.</summary>
internal sealed class NativeStepper(ModuleTable modules)
{
    private CorStepper? current;

    public void StepRange(Frame frame, CodeRange range, bool into)
    {
        var end = range.End ?? frame.Native.Function.CodeSize;
        Start(frame.Native.CreateStepper(), userCodeOnly: frame.Module.IsDebuggable).StepRange(into, range.Start, end);
    }

    /// <summary>
    /// Steps through code that is generated or marked to be skipped. Such code may still call the user's code.
    /// </summary>
    public void PassThrough(Frame frame, bool into)
    {
        if (frame.Module is not { IsUserCode: true, IsDebuggable: true })
        {
            StepOut(frame);
            return;
        }
        var function = frame.Native.Function;
        function.MarkAsNotUserCode();
        Start(frame.Thread.CreateStepper(), userCodeOnly: true).StepRange(into, 0, function.CodeSize);
    }

    public void StepOut(Frame frame)
    {
        // The runtime does not recognise an optimised caller as the user's code, and would step past it.
        var caller = frame.Callers(modules).FirstOrDefault(other => other.IsUserCode);
        Start(frame.Native.CreateStepper(), userCodeOnly: caller?.Module.IsDebuggable ?? true).StepOut();
    }

    /// <summary>
    /// Releases a stepper that has completed. Returns false if that stepper had already been cancelled or replaced.
    /// </summary>
    public bool TryComplete(CorStepper completed)
    {
        if (completed.Address != current?.Address)
            return false;
        Release();
        return true;
    }

    public void Release()
    {
        current?.Deactivate();
        current?.Release();
        current = null;
    }

    private CorStepper Start(CorStepper stepper, bool userCodeOnly)
    {
        Release();
        stepper.Keep();
        stepper.Configure(userCodeOnly);
        return current = stepper;
    }
}
