using System.Reflection;
using System.Runtime.CompilerServices;
using AttachProxy.Debugger.Breakpoints;
using AttachProxy.Debugger.Dap;

namespace AttachProxy.Debugger;

/// <summary>
/// Compiles the debugger's code and loads its libraries while it waits for a target, so that the target is not kept
/// waiting for that later. It uses the debugger's own process as sample input, and shares no state with the main loop.
/// </summary>
internal static class WarmUp
{
    // The namespaces to compile, in the order in which they are needed, since a target may arrive at any moment. Those
    // that only expressions use are left out.
    private static readonly string[] Namespaces =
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
            // The call is made only to get its code compiled, so its outcome does not matter.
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
        var inOrder = Namespaces.SelectMany(part =>
            types.Where(type => type.Namespace == typeof(WarmUp).Namespace + part)
        );
        var methods = inOrder.SelectMany(type => type.GetMembers(declared)).OfType<MethodBase>();
        foreach (var method in methods.Where(ShouldCompile))
        {
            method.MethodHandle.GetFunctionPointer(); // PrepareMethod skips a virtual method that has no address.
            RuntimeHelpers.PrepareMethod(method.MethodHandle);
        }
    }

    private static bool ShouldCompile(MethodBase method)
    {
        // Preparing a P/Invoke method loads its library, which may exist only on another operating system.
        var isImport = method.Attributes.HasFlag(MethodAttributes.PinvokeImpl);
        var hasCode = method is { IsAbstract: false, ContainsGenericParameters: false };
        return hasCode && !isImport && !IsRecordBoilerplate(method.Name);
    }

    private static bool IsRecordBoilerplate(string name) => name is "ToString" or "PrintMembers" or "<Clone>$";
}
