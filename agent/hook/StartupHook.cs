using System;
using System.Diagnostics;
using System.IO;
using System.Runtime.CompilerServices;
using AttachProxy;

/// <summary>
/// The runtime calls this before Main, by this very name, and aborts the program if it throws.
/// A proxy may also have it called in a running process, to learn which assemblies that has loaded.
/// </summary>
internal static class StartupHook
{
    private static bool followsLoads;

    // The hook's own work loads assemblies too.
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

    // Every .NET program that inherits the variables pays for this method, so it touches as little as it can.
    // It is not inlined so that even a failure to compile it is caught above.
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

        // A proxy may begin to wait at any time in this process's life.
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
