namespace AttachProxy.Debugger.Symbols;

/// <summary>A call in a stopped program, joined to its source. Valid until the program carries on.</summary>
internal sealed class Frame
{
    private readonly Refreshed<CorFrame> native;

    private Frame(CorThread thread, CodeLocation location, nint stackAddress, Refreshed<CorFrame> native)
    {
        Thread = thread;
        Location = location;
        StackAddress = stackAddress;
        this.native = native;
    }

    /// <summary>The thread that runs it, or that runs the call that it awaits.</summary>
    public CorThread Thread { get; }

    public CorFrame Native => native.Value;

    /// <summary>Greater for a caller than for what it called.</summary>
    public nint StackAddress { get; private set; }

    public CodeLocation Location { get; }

    public LoadedModule Module => Location.Module;

    public int Method => Location.Method;

    public int Offset => Location.Offset;

    /// <summary>
    /// False in the middle of an expression, where the runtime gives the last offset at which it could have stopped.
    /// </summary>
    public bool IsExactlyAtOffset => Native.Position.IsExact;

    /// <summary>
    /// An offset in the statement whose call has just returned. The frame may be at the next already.
    /// </summary>
    public int OffsetOfCall => IsExactlyAtOffset ? Math.Max(Offset - 1, 0) : Offset;

    public bool IsUserCode => Location.IsUserCode;

    public bool IsHidden => Module.Image?.IsHiddenFromStack(Method) == true;

    /// <summary>What its calls returned during the step that has just ended in it.</summary>
    public List<Variable> ReturnValues { get; set; } = [];

    /// <summary>The frames that lie below it on its thread, nearest first.</summary>
    public IEnumerable<Frame> Callers(ModuleTable modules) =>
        AllOf(Thread, modules).SkipWhile(other => other.StackAddress <= StackAddress);

    /// <summary>The frames on a thread, innermost first.</summary>
    public static IEnumerable<Frame> AllOf(CorThread thread, ModuleTable modules)
    {
        var isCaller = false;
        Frame? block = null;
        foreach (var native in thread.Frames())
        {
            var frame = From(thread, native, modules, isCaller);
            isCaller = true;
            if (frame is null || (block is not null && !frame.Location.IsInMethodOf(block.Location)))
                continue;

            // A catch or finally block has a frame of its own. To the user it is one with the frame of its method.
            block ??= frame;
            if (native.IsHandlerBlock)
                continue;
            block.StackAddress = frame.StackAddress;
            yield return block;
            block = null;
        }
    }

    public static Frame? From(CorThread thread, CorFrame native, ModuleTable modules, bool isCaller = false)
    {
        if (Locate(native, modules, isCaller) is not { } location)
            return null;
        var address = native.StackAddress;
        return new Frame(thread, location, address, new Refreshed<CorFrame>(native, FindAgain));

        CorFrame FindAgain() =>
            thread.Frames().FirstOrDefault(frame => frame.StackAddress == address)
            ?? throw new CorDebugException(HResult.ObjectNeutered);
    }

    /// <summary>An async call that waits. It is on no thread's stack.</summary>
    public static Frame Suspended(CorThread thread, CodeLocation location, Func<CorFrame> find) =>
        new(thread, location, nint.MaxValue, new Refreshed<CorFrame>(find));

    /// <summary>Null for stubs and dynamic methods, which have no function.</summary>
    public static CodeLocation? Locate(CorFrame native, ModuleTable modules, bool isCaller = false)
    {
        try
        {
            var function = native.Function;
            var (offset, isExact) = native.Position;
            // A caller is at its return address, which in a Release build may be the start of the next statement.
            if (isCaller && isExact && offset > 0)
                offset--;
            return modules.Find(function.Module) is { } module ? new(module, function.Token, offset) : null;
        }
        catch (CorDebugException)
        {
            return null;
        }
    }
}
