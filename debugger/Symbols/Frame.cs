namespace AttachProxy.Debugger.Symbols;

/// <summary>A call in a stopped program, with its location in the code. Valid until the program continues.</summary>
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

    /// <summary>
    /// The thread that runs the call. For a suspended async call, the thread that runs the call that it awaits.
    /// </summary>
    public CorThread Thread { get; }

    public CorFrame Native => native.Value;

    /// <summary>
    /// The frame's address on the stack. A caller has a greater address than the methods that it calls.
    /// </summary>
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
    /// An offset in the statement whose call has just returned. The frame may already be at the next statement.
    /// </summary>
    public int OffsetOfCall => IsExactlyAtOffset ? Math.Max(Offset - 1, 0) : Offset;

    public bool IsUserCode => Location.IsUserCode;

    public bool IsHidden => Module.Image?.IsHiddenFromStack(Method) == true;

    /// <summary>The values that were returned to this frame during the step that has just ended.</summary>
    public List<Variable> ReturnValues { get; set; } = [];

    /// <summary>Returns the frames below this frame on its thread, nearest first.</summary>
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

            // A catch or finally block has a frame of its own. The user sees it merged with the frame of its method.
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

    /// <summary>
    /// Creates the frame of an async call that is suspended at an await, and so is on no thread's stack.
    /// </summary>
    public static Frame Suspended(CorThread thread, CodeLocation location, Func<CorFrame> find) =>
        new(thread, location, nint.MaxValue, new Refreshed<CorFrame>(find));

    /// <summary>Returns the frame's location, or null for stubs and dynamic methods, which have no function.</summary>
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
