namespace AttachProxy.Debugger.Interop;

/// <summary>ICorDebugThread.</summary>
internal sealed class CorThread(nint address) : ComObject(address)
{
    public const int Running = 0;
    public const int Suspended = 1;

    public int Id => (int)Get(Slot.Thread.GetID);

    /// <summary>Whether the thread is in a sleep or a managed wait, which Thread.Interrupt would end.</summary>
    public bool IsWaiting => (TryGet(Slot.Thread.GetUserState) & (int)ThreadState.WaitSleepJoin) != 0;

    public CorValue? CurrentException =>
        TryGet(Slot.Thread.GetCurrentException) is not 0 and var value ? new CorValue(value) : null;

    /// <summary>The System.Threading.Thread, if the target has made one.</summary>
    public CorValue? ManagedObject => TryGet(Slot.Thread.GetObject) is not 0 and var value ? new CorValue(value) : null;

    /// <summary>Keeps the thread from running when the process continues.</summary>
    public void TrySuspend() => TryCall(Slot.Thread.SetDebugState, Suspended);

    public void TryResume() => TryCall(Slot.Thread.SetDebugState, Running);

    public CorStepper CreateStepper() => new(Get(Slot.Thread.CreateStepper));

    public CorEval CreateEval() => new(Get(Slot.Thread.CreateEval));

    /// <summary>The frames that run IL, innermost first.</summary>
    public IEnumerable<CorFrame> Frames()
    {
        // CreateStackWalk fails on a thread that has not started or has ended.
        var walker = As(InterfaceId.Thread3).TryGet(Slot.Thread3.CreateStackWalk);
        if (walker == 0)
            yield break;
        foreach (var frame in Walk(new ComObject(walker)))
            yield return frame;
    }

    /// <summary>Returns the IL frames of an ICorDebugStackWalk.</summary>
    public static IEnumerable<CorFrame> Walk(ComObject walk)
    {
        do
        {
            if (CorFrame.From(walk.TryGet(Slot.StackWalk.GetFrame)) is { } frame)
                yield return frame;
        } while (walk.TryCall(Slot.StackWalk.Next) == 0);
    }
}

/// <summary>ICorDebugILFrame.</summary>
internal unsafe class CorFrame(nint address) : ComObject(address)
{
    /// <summary>
    /// Takes ownership of an ICorDebugFrame reference. Returns null for native frames and the runtime's internal
    /// frames.
    /// </summary>
    public static CorFrame? From(nint frame) =>
        new ComObject(frame).Query(InterfaceId.ILFrame) is not 0 and var il ? new CorFrame(il) : null;

    public CorFunction Function => new(Get(Slot.ILFrame.GetFunction));

    public nint StackAddress
    {
        get
        {
            nint start = 0;
            return Get(Slot.ILFrame.GetStackRange, (nint)(&start));
        }
    }

    /// <summary>The IL offset, and whether the frame is at the very start of that offset's machine code.</summary>
    public (int Offset, bool IsExact) Position
    {
        get
        {
            const int exactMapping = 0x10;
            var offset = 0;
            var mapping = Get(Slot.ILFrame.GetIP, (nint)(&offset));
            return (offset, mapping == exactMapping);
        }
    }

    /// <summary>
    /// Whether this is the frame of a catch or finally block. The method itself has another frame further down the
    /// stack.
    /// </summary>
    public bool IsHandlerBlock => (int)(TryAs(InterfaceId.NativeFrame2)?.TryGet(Slot.NativeFrame2.IsChild) ?? 0) != 0;

    public bool IsInPrologue
    {
        get
        {
            const int prologueMapping = 0x1;
            var offset = 0;
            return Get(Slot.ILFrame.GetIP, (nint)(&offset)) == prologueMapping;
        }
    }

    /// <summary>The type arguments of the declaring type, then those of the method.</summary>
    public virtual List<CorType> TypeArguments =>
        Items(As(InterfaceId.ILFrame2).Get(Slot.ILFrame2.EnumerateTypeParameters), type => new CorType(type));

    public CorStepper CreateStepper() => new(Get(Slot.ILFrame.CreateStepper));

    public virtual CorValue Local(int slot) => new(Get(Slot.ILFrame.GetLocalVariable, slot));

    public virtual CorValue Argument(int index) => new(Get(Slot.ILFrame.GetArgument, index));
}

/// <summary>ICorDebugStepper.</summary>
internal sealed unsafe class CorStepper(nint address) : ComObject(address)
{
    public void Configure(bool userCodeOnly)
    {
        Call(Slot.Stepper.SetUnmappedStopMask, 0); // Never stop in a prologue or a stub
        As(InterfaceId.Stepper2).Call(Slot.Stepper2.SetJMC, userCodeOnly ? 1 : 0);
    }

    /// <summary>Runs until the frame leaves the IL from start up to, but not including, end.</summary>
    public void StepRange(bool into, int start, int end)
    {
        var range = stackalloc int[] { start, end };
        Call(Slot.Stepper.StepRange, into ? 1 : 0, (nint)range, 1);
    }

    public void StepOut() => Call(Slot.Stepper.StepOut);

    public void Deactivate() => TryCall(Slot.Stepper.Deactivate);
}
