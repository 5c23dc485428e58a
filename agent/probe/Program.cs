#nullable enable

using System;
using System.Runtime.Loader;

/// <summary>What "attach-proxy doctor" catches. It is gone in a moment, so only a hold can stop it.</summary>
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
