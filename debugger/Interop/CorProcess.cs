using System.Runtime.InteropServices;

namespace AttachProxy.Debugger.Interop;

/// <summary>ICorDebugProcess. Stops are counted: each callback and each Stop needs one Continue.</summary>
internal sealed unsafe class CorProcess(nint address) : ComObject(address)
{
    /// <summary>Loads the debugging library that came with the target's own runtime, and attaches through it.</summary>
    public static CorProcess Attach(int processId, LoadedRuntime runtime, Action<Callback> onCallback)
    {
        const int version4 = 4;
        var library = Load(runtime.DebuggingLibrary);
        // Only Windows calls DllMain automatically when a library is loaded.
        if (!OperatingSystem.IsWindows() && NativeLibrary.TryGetExport(library, "DllMain", out var entryPoint))
        {
            Invoke(entryPoint, library, 1, 0, 0);
        }

        nint unknown = 0;
        var create = NativeLibrary.GetExport(library, "CoreCLRCreateCordbObject");
        HResult.Check(Invoke(create, version4, processId, runtime.BaseAddress, (nint)(&unknown)));

        var debugger = new ComObject(unknown).As(InterfaceId.CorDebug);
        debugger.Keep();
        debugger.Call(Slot.CorDebug.Initialize);
        debugger.Call(Slot.CorDebug.SetManagedHandler, ManagedCallback.Create(onCallback));
        var process = new CorProcess(debugger.Get(Slot.CorDebug.DebugActiveProcess, processId, 0));
        process.Keep();
        return process;
    }

    /// <summary>The managed threads, sorted by id.</summary>
    public List<CorThread> Threads
    {
        get
        {
            var threads = Items(TryGet(Slot.Process.EnumerateThreads), thread => new CorThread(thread));
            threads.Sort((a, b) => a.Id.CompareTo(b.Id));
            return threads;
        }
    }

    public bool TryStop() => TryCall(Slot.Process.Stop) >= 0;

    public bool TryContinue()
    {
        Refreshed.ExpireAll();
        return TryCall(Slot.Process.Continue) >= 0;
    }

    public bool HasQueuedCallbacks(CorThread? thread = null)
    {
        var queued = 0;
        return TryCall(Slot.Process.HasQueuedCallbacks, thread?.Address ?? 0, (nint)(&queued)) >= 0 && queued != 0;
    }

    public void ResumeSuspendedThreads() => TryCall(Slot.Process.SetAllThreadsDebugState, CorThread.Running);

    public void SuspendAllThreadsBut(CorThread thread) =>
        Call(Slot.Process.SetAllThreadsDebugState, CorThread.Suspended, thread.Address);

    public bool TryDetach() => TryCall(Slot.Process.Detach) >= 0;

    public void EnableLogMessages(bool on) => TryCall(Slot.Process.EnableLogMessages, on ? 1 : 0);

    public void TryEnableNotifications(CorClass kind, bool on) =>
        As(InterfaceId.Process3).TryCall(Slot.Process3.SetEnableCustomNotification, kind.Address, on ? 1 : 0);

    public byte[] ReadMemory(nint start, int length)
    {
        var bytes = new byte[length];
        nint read = 0;
        fixed (byte* buffer = bytes)
            Call(Slot.Process.ReadMemory, start, length, (nint)buffer, (nint)(&read));
        return bytes;
    }

    /// <summary>
    /// Returns the suspended calls in a chain of continuations, innermost first. Empty before .NET 11.
    /// </summary>
    public IEnumerable<CorFrame> AsyncFrames(nint continuation)
    {
        nint walk = 0;
        if (continuation != 0)
            TryAs(InterfaceId.Process12)?.TryCall(Slot.Process12.GetAsyncStack, continuation, (nint)(&walk));
        return walk == 0 ? [] : CorThread.Walk(new ComObject(walk));
    }

    public CorValue ObjectAt(nint location) =>
        new(new ComObject(As(InterfaceId.Process5).Get(Slot.Process5.GetObject, location)).Query(InterfaceId.Value));

    /// <summary>The type that a RuntimeTypeHandle stands for.</summary>
    public CorType TypeOf(nint handle)
    {
        // The type id is a struct of two words. Windows on x64 passes it by address, and other systems by value.
        var id = stackalloc nint[] { handle, 0 };
        var process = As(InterfaceId.Process5);
        return new CorType(
            OperatingSystem.IsWindows() && RuntimeInformation.ProcessArchitecture == Architecture.X64
                ? process.Get(Slot.Process5.GetTypeForTypeID, (nint)id)
                : process.Get(Slot.Process5.GetTypeForTypeID, id[0], id[1])
        );
    }

    // The debugging library is built for the target's architecture and C library, so the debugger's must be the same.
    private static nint Load(string library)
    {
        try
        {
            return NativeLibrary.Load(library);
        }
        catch (BadImageFormatException)
        {
            throw new CorDebugException(HResult.IncompatiblePlatform);
        }
        catch (DllNotFoundException)
        {
            throw new DebuggerException(
                $"The target's debugging library, {library}, cannot be loaded into a debugger that runs on "
                    + $"{RuntimeInformation.RuntimeIdentifier}. If the target is built for another architecture "
                    + "or C library, put a dotnet of that kind first on PATH."
            );
        }
    }

    private static int Invoke(nint function, nint a, nint b, nint c, nint d) =>
        ((delegate* unmanaged<nint, nint, nint, nint, int>)function)(a, b, c, d);
}
