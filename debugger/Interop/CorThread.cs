namespace AttachProxy.Debugger.Interop;

/// <summary>ICorDebugThread.</summary>
internal sealed class CorThread(nint address) : ComObject(address)
{
    public int Id => (int)Get(1);

    public CorValue? CurrentException => TryGet(7) is not 0 and var value ? new CorValue(value) : null;

    /// <summary>The System.Threading.Thread, if the target has made one.</summary>
    public CorValue? ManagedObject => TryGet(15) is not 0 and var value ? new CorValue(value) : null;

    /// <summary>Keeps it from running when the process continues.</summary>
    public void TrySuspend() => TryCall(4, 1);

    public CorStepper CreateStepper() => new(Get(9));

    /// <summary>The frames that run IL, innermost first.</summary>
    public IEnumerable<CorFrame> Frames()
    {
        var walker = As(InterfaceId.Thread3).TryGet(0); // CreateStackWalk fails on a thread not started, or dead
        if (walker == 0) yield break;
        var walk = new ComObject(walker);
        do
        {
            if (CorFrame.From(walk.TryGet(3)) is { } frame) yield return frame; // GetFrame
        }
        while (walk.TryCall(2) == 0); // Next
    }
}

/// <summary>ICorDebugILFrame.</summary>
internal sealed unsafe class CorFrame(nint address) : ComObject(address)
{
    /// <summary>Takes over an ICorDebugFrame. Null for native frames and the runtime's own.</summary>
    public static CorFrame? From(nint frame) =>
        new ComObject(frame).Query(InterfaceId.ILFrame) is not 0 and var il ? new CorFrame(il) : null;

    public CorFunction Function => new(Get(2));

    /// <summary>Greater for a caller than for what it called.</summary>
    public nint StackAddress
    {
        get
        {
            nint start = 0;
            return Get(4, (nint)(&start));
        }
    }

    /// <summary>The IL offset, and whether the frame is at the very start of that offset's machine code.</summary>
    public (int Offset, bool IsExact) Position
    {
        get
        {
            const int exactMapping = 0x10;
            var offset = 0;
            var mapping = Get(8, (nint)(&offset));
            return (offset, mapping == exactMapping);
        }
    }

    /// <summary>Those of the declaring type, then those of the method.</summary>
    public List<CorType> TypeArguments => Items(As(InterfaceId.ILFrame2).Get(1), type => new CorType(type));

    public CorStepper CreateStepper() => new(Get(7));

    public CorValue Local(int slot) => new(Get(11, slot));

    public CorValue Argument(int index) => new(Get(13, index));
}

/// <summary>ICorDebugStepper.</summary>
internal sealed unsafe class CorStepper(nint address) : ComObject(address)
{
    public void Configure(bool userCodeOnly)
    {
        Call(3, 0); // SetUnmappedStopMask: never stop in a prologue or a stub
        As(InterfaceId.Stepper2).Call(0, userCodeOnly ? 1 : 0);
    }

    /// <summary>Runs until the frame leaves the IL from start up to, but not including, end.</summary>
    public void StepRange(bool into, int start, int end)
    {
        var range = stackalloc int[] { start, end };
        Call(5, into ? 1 : 0, (nint)range, 1);
    }

    public void StepOut() => Call(6);

    public void Deactivate() => TryCall(1);
}
