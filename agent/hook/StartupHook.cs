using System;
using System.Diagnostics;
using System.IO;
using System.Runtime.CompilerServices;
using AttachProxy;

/// <summary>
/// The runtime finds this class by name and calls Initialize before Main. It aborts the program if Initialize throws. A
/// proxy may also have the hook called in a running process, to learn which assemblies the process has loaded.
/// </summary>
internal static class StartupHook
{
    private static bool followsLoads;

    // Keeps the hook from being re-entered, since its own work loads assemblies too.
    [ThreadStatic]
    private static bool isAtWork;

    public static void Initialize() => Guarded(null);

    private static void OnLoad(object? sender, AssemblyLoadEventArgs load) => Guarded(load);

    private static void Guarded(AssemblyLoadEventArgs? load)
    {
        if (isAtWork)
            return;
        isAtWork = true;
        try
        {
            OfferToWaitingProxies(load);
        }
        catch (Exception)
        {
            // Whatever went wrong, the program must run as if there were no hook.
        }
        isAtWork = false;
    }

    // Every .NET program that inherits the hook's variables runs this method, so it loads as little as it can. It is
    // not inlined, so that Guarded catches even a failure to JIT-compile it.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void OfferToWaitingProxies(AssemblyLoadEventArgs? load)
    {
#if IN_CONTAINER
        if (load is null)
            ContainerStart.AwaitHelper();
#else
        if (load is null && AppContext.GetData(Handshake.HomeProperty) is not null)
            StartupLink.RemoveIfAbandoned();
#endif

        // Subscribe even if no proxy is waiting yet, because a proxy may begin to wait at any time.
        if (!followsLoads)
            AppDomain.CurrentDomain.AssemblyLoad += OnLoad;
        followsLoads = true;

        string folder = Handshake.Folder;
        if (!Directory.Exists(folder))
            return;

        string[] watchFiles = Directory.GetFiles(folder, "watch-*");
        if (watchFiles.Length > 0 && !Debugger.IsAttached)
            Offers.MakeInTurn(watchFiles, load?.LoadedAssembly);
    }
}
