namespace AttachProxy.Debugger.Stepping;

/// <summary>The one stepper of the runtime's that is in use at a time.</summary>
internal sealed class NativeStepper(ModuleTable modules)
{
    private CorStepper? current;

    public void StepRange(Frame frame, CodeRange range, bool into)
    {
        var end = range.End ?? frame.Native.Function.CodeSize;
        Start(frame.Native.CreateStepper(), userCodeOnly: frame.Module.IsDebuggable).StepRange(into, range.Start, end);
    }

    /// <summary>Leaves code that is generated, or marked to be passed over. It may still call the user's.</summary>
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
        // The runtime would run past an optimised caller, not knowing it for the user's.
        var caller = frame.Callers(modules).FirstOrDefault(other => other.IsUserCode);
        Start(frame.Native.CreateStepper(), userCodeOnly: caller?.Module.IsDebuggable ?? true).StepOut();
    }

    /// <summary>False for a stepper that had been given up by the time that it was reported.</summary>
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
