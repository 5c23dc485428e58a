namespace AttachProxy.Debugger.Symbols;

/// <summary>A frame of a stopped thread, joined to its source. Valid until the program carries on.</summary>
internal sealed class Frame
{
    private readonly Refreshed<CorFrame> native;

    private Frame(CorThread thread, CorFrame current, CodeLocation location)
    {
        Location = location;
        StackAddress = current.StackAddress;
        native = new(current, () =>
            thread.Frames().FirstOrDefault(frame => frame.StackAddress == StackAddress)
            ?? throw new CorDebugException(HResult.ObjectNeutered)
        );
    }

    public CorFrame Native => native.Value;

    /// <summary>Greater for a caller than for what it called.</summary>
    public nint StackAddress { get; }

    public CodeLocation Location { get; }

    public LoadedModule Module => Location.Module;

    public int Method => Location.Method;

    public int Offset => Location.Offset;

    public bool IsUserCode => Module.Image?.IsUserCode(Method) == true;

    /// <summary>The call stack as the user thinks of it, innermost first.</summary>
    public static IEnumerable<Frame> StackOf(CorThread thread, ModuleTable modules) =>
        AllOf(thread, modules).Where(frame => frame.Module.Image?.IsHiddenFromStack(frame.Method) != true);

    public static IEnumerable<Frame> AllOf(CorThread thread, ModuleTable modules)
    {
        var isCaller = false;
        foreach (var native in thread.Frames())
        {
            if (From(thread, native, modules, isCaller) is { } frame)
                yield return frame;
            isCaller = true;
        }
    }

    public static Frame? From(CorThread thread, CorFrame native, ModuleTable modules, bool isCaller = false)
    {
        try
        {
            var function = native.Function;
            var (offset, isExact) = native.Position;
            // A caller is at its return address, which in a Release build may be the start of the next statement.
            if (isCaller && isExact && offset > 0)
                offset--;
            return modules.Find(function.Module) is { } module
                ? new Frame(thread, native, new CodeLocation(module, function.Token, offset))
                : null;
        }
        catch (CorDebugException)
        {
            return null; // Stubs and dynamic methods have no function.
        }
    }
}
