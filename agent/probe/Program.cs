#nullable enable

using System;
using System.Runtime.Loader;

/// <summary>
/// The program that "attach-proxy doctor" debugs. It ends so quickly that a debugger can attach only if it is held.
/// </summary>
static class Program
{
    static void Main(string[] args)
    {
        var answer = 42;
        if (args is ["wait"])
            AttachProxy.Agent.WaitForDebugger();
        if (args is ["load", var library])
            RunPlugin(library);
        Console.WriteLine($"{answer} {OwnPid()}");
    }

    static void RunPlugin(string library)
    {
        var plugin = AssemblyLoadContext.Default.LoadFromAssemblyPath(library).GetType("Plugin")!;
        plugin.GetMethod("Run")!.Invoke(null, null);
    }

    /// <summary>A debugger can get this answer only by running the method in this process.</summary>
    static int OwnPid() => Environment.ProcessId;
}
