using System.Runtime.InteropServices;

namespace AttachProxy.Debugger.Interop;

/// <summary>ICorDebugProcess. Stops are counted: each callback and each Stop needs one Continue.</summary>
internal sealed unsafe class CorProcess(nint address) : ComObject(address)
{
    /// <summary>Loads the debugging library that came with the target's own runtime, and attaches through it.</summary>
    public static CorProcess Attach(int processId, LoadedRuntime runtime, Action<Callback> onCallback)
    {
        const int version4 = 4;
        var library = NativeLibrary.Load(runtime.DebuggingLibrary);
        // Only Windows calls a library's entry point by itself.
        if (!OperatingSystem.IsWindows() && NativeLibrary.TryGetExport(library, "DllMain", out var entryPoint))
        {
            Invoke(entryPoint, library, 1, 0, 0);
        }

        nint unknown = 0;
        var create = NativeLibrary.GetExport(library, "CoreCLRCreateCordbObject");
        HResult.Check(Invoke(create, version4, processId, runtime.BaseAddress, (nint)(&unknown)));

        var debugger = new ComObject(unknown).As(InterfaceId.CorDebug);
        debugger.Keep();
        debugger.Call(0); // Initialize
        debugger.Call(2, ManagedCallback.Create(onCallback)); // SetManagedHandler
        var process = new CorProcess(debugger.Get(5, processId, 0)); // DebugActiveProcess
        process.Keep();
        return process;
    }

    /// <summary>In order of id.</summary>
    public List<CorThread> Threads
    {
        get
        {
            var threads = Items(TryGet(4), thread => new CorThread(thread));
            threads.Sort((a, b) => a.Id.CompareTo(b.Id));
            return threads;
        }
    }

    public bool TryStop() => TryCall(0) >= 0;

    public bool TryContinue() => TryCall(1) >= 0;

    public bool HasQueuedCallbacks(CorThread? thread = null)
    {
        var queued = 0;
        return TryCall(3, thread?.Address ?? 0, (nint)(&queued)) >= 0 && queued != 0;
    }

    public void ResumeSuspendedThreads() => TryCall(5, 0, 0);

    public bool TryDetach() => TryCall(6) >= 0;

    public void EnableLogMessages(bool on) => TryCall(21, on ? 1 : 0);

    public byte[] ReadMemory(nint start, int length)
    {
        var bytes = new byte[length];
        nint read = 0;
        fixed (byte* buffer = bytes) Call(18, start, length, (nint)buffer, (nint)(&read));
        return bytes;
    }

    private static int Invoke(nint function, nint a, nint b, nint c, nint d) =>
        ((delegate* unmanaged<nint, nint, nint, nint, int>)function)(a, b, c, d);
}
