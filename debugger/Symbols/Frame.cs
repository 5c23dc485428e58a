namespace AttachProxy.Debugger.Symbols;

/// <summary>A frame of a stopped thread, joined to its source. Valid until the target runs.</summary>
internal sealed record Frame(CorFrame Native, LoadedModule Module, int Method, int Offset)
{
    public string Name => $"{Module.Image?.MethodName(Method) ?? Module.Name + ".UnknownMethod"}()";

    public Statement? Statement => Module.Symbols?.StatementAt(Method, Offset);

    public bool IsUserCode => Module.Image?.IsUserCode(Method) == true;

    public CodeLocation Location => new(Module, Method, Offset);

    /// <summary>What the compiler and the runtime put between the calls that were written.</summary>
    private bool IsPlumbing => Module.Symbols is not null
        ? Statement is null && (Module.Symbols.BodyOf(Method) != Method || Method == Module.Image!.EntryPoint)
        : Name.Split('.') is ["System", "Runtime", "CompilerServices" or "EH", ..] or ["System", "Diagnostics", "Debugger", ..];

    /// <summary>The call stack as the user thinks of it, innermost first.</summary>
    public static IEnumerable<Frame> StackOf(CorThread thread, ModuleTable modules) => AllOf(thread, modules).Where(frame => !frame.IsPlumbing);

    public static IEnumerable<Frame> AllOf(CorThread thread, ModuleTable modules)
    {
        foreach (var native in thread.Frames())
        {
            if (From(native, modules) is { } frame) yield return frame;
        }
    }

    public static Frame? From(CorFrame native, ModuleTable modules)
    {
        try
        {
            var function = native.Function;
            return modules.Find(function.Module) is { } module ? new Frame(native, module, function.Token, native.Offset) : null;
        }
        catch (CorDebugException)
        {
            return null; // Stubs and dynamic methods have no function.
        }
    }
}
