using System.Reflection;
using System.Runtime.CompilerServices;
using AttachProxy.Debugger.Breakpoints;
using AttachProxy.Debugger.Dap;

namespace AttachProxy.Debugger;

/// <summary>
/// Uses the wait for a target to compile the debugger's code and load the libraries it needs, so that a target is held
/// only for the work itself. It practises on the debugger's own process, and shares no state with the main loop.
/// </summary>
internal static class WarmUp
{
    // In the order of need, as the target may come at any moment. What only expressions use is left out.
    private static readonly string[] Parts =
    [
        ".Interop",
        ".Control",
        ".Symbols",
        ".Breakpoints",
        ".Dap",
        "",
        ".Awaiting",
        ".Values",
        ".Types",
        ".Display",
        ".Stepping",
        ".Calls",
    ];

    public static void Run()
    {
        ReadOwnProcess();
        CompileWhatAStopNeeds();
    }

    private static void ReadOwnProcess()
    {
        try
        {
            LoadedRuntime.Find(Environment.ProcessId);
        }
        catch (DebuggerException)
        {
            // Only the exercise matters.
        }

        using var library = AssemblyImage.Open(typeof(object).Assembly.Location);
        using var image = AssemblyImage.Open(typeof(WarmUp).Assembly.Location);
        if (image.Symbols?.FirstStatement(image.EntryPoint) is not { } first)
            return;
        new LineRequest(first.File, first.Line, null).Resolve(image, image.Symbols);
        image.Symbols.StatementAt(first.Method, 0);
        image.Symbols.LocalsAt(first.Method, 0);
        image.IsMarked(first.Method, "DebuggerHidden");
        _ = new Refreshed<AssemblyImage>(image, () => image).Value; // Generic code is compiled only by using it.
        new Json { [image.MethodName(first.Method)] = new[] { image.Id.ToString(), library.Id.ToString() } }.ToUtf8();
    }

    private static void CompileWhatAStopNeeds()
    {
        const BindingFlags declared =
            BindingFlags.DeclaredOnly
            | BindingFlags.Public
            | BindingFlags.NonPublic
            | BindingFlags.Instance
            | BindingFlags.Static;
        var types = typeof(WarmUp).Assembly.GetTypes();
        var inOrder = Parts.SelectMany(part => types.Where(type => type.Namespace == typeof(WarmUp).Namespace + part));
        var methods = inOrder.SelectMany(type => type.GetMembers(declared)).OfType<MethodBase>();
        foreach (var method in methods.Where(ShouldCompile))
        {
            method.MethodHandle.GetFunctionPointer(); // Until it has an address, a virtual method is passed over.
            RuntimeHelpers.PrepareMethod(method.MethodHandle);
        }
    }

    private static bool ShouldCompile(MethodBase method)
    {
        // Preparing an import loads its library, which may belong to another system.
        var isImport = method.Attributes.HasFlag(MethodAttributes.PinvokeImpl);
        var hasCode = method is { IsAbstract: false, ContainsGenericParameters: false };
        return hasCode && !isImport && !IsRecordBoilerplate(method.Name);
    }

    private static bool IsRecordBoilerplate(string name) => name is "ToString" or "PrintMembers" or "<Clone>$";
}
