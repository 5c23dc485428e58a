namespace AttachProxy.Debugger.Calls;

/// <summary>
/// Wakes a call that is being aborted. Outside Windows, an abort does not wake a thread that sleeps or waits.
/// Thread.Interrupt does, but another thread has to call it, and by then no other thread can be made to run a call.
/// <para>So a helper thread is started in the target before the first call. It first notifies the debugger, which
/// suspends it at that point. Once resumed, it interrupts a thread: by default itself, which is harmless. If the helper
/// were suspended any earlier, while it starts, it would block the garbage collector.</para>
/// </summary>
internal sealed class Interrupter(TypeSystem types, CorProcess process)
{
    private readonly HashSet<int> threadIds = [];
    private Standby? standby;
    private bool isPreparing;

    public bool HasThreads => threadIds.Count > 0;

    /// <summary>Whether the thread is a helper thread. Helper threads are hidden from the user.</summary>
    public bool Owns(CorThread thread) => threadIds.Contains(thread.Id);

    /// <summary>Handles a callback from a helper thread. Returns false for any other callback.</summary>
    public bool Absorbs(Callback callback)
    {
        if (callback.Kind == CallbackKind.ExitThread)
            return threadIds.Remove(callback.Thread.Id);
        if (callback.Kind is not (CallbackKind.CreateThread or CallbackKind.Notification))
            return false;
        if (Find()?.Id == callback.Thread.Id && callback.Kind == CallbackKind.Notification)
        {
            standby!.IsReady = true;
            EnableNotifications(false);
            RestoreDebugState();
        }
        return Owns(callback.Thread);
    }

    /// <summary>
    /// Starts the helper thread if it is needed. Errors are ignored, because the user's call will then fail too, with a
    /// better message.
    /// </summary>
    public void Prepare(Caller caller)
    {
        if (standby is not null || isPreparing || OperatingSystem.IsWindows())
            return;
        isPreparing = true;
        try
        {
            Start(caller);
        }
        catch (DebuggerException)
        {
            Dismiss();
        }
        finally
        {
            isPreparing = false;
        }
    }

    /// <summary>
    /// Keeps the helper thread suspended if it is ready, and running otherwise. Call this whenever all threads have
    /// been suspended or resumed.
    /// </summary>
    public void RestoreDebugState()
    {
        if (standby is { IsReady: true })
            Find()?.TrySuspend();
        else
            Find()?.TryResume();
    }

    /// <summary>
    /// Arranges for the thread to be interrupted when the target next runs. Returns false if that is not possible.
    /// </summary>
    public bool TryInterrupt(CorThread waiting)
    {
        if (standby is not { IsReady: true, Interrupt: var interrupt })
            return false;
        if (waiting.ManagedObject?.CreateHandle() is not { } target)
            return false;
        SetThreadToInterrupt(new Storage(types, () => interrupt).Read(), target);
        Dismiss();
        return true;
    }

    /// <summary>
    /// Lets the helper thread finish, because the runtime takes slow paths while any thread is suspended.
    /// </summary>
    public void Dismiss()
    {
        if (standby is null)
            return;
        if (!standby.IsReady)
            EnableNotifications(false);
        Find()?.TryResume();
        standby.Native?.Release();
        standby.Thread.Release();
        standby.Interrupt.Release();
        standby = null;
    }

    private static void SetThreadToInterrupt(Value interrupt, CorHandle? thread) =>
        interrupt["_target"].Variable.Native.PointAt(thread);

    private static CorHandle Kept(Value value)
    {
        var handle = value.Object!.Pin()!.CreateHandle()!;
        handle.Keep();
        return handle;
    }

    private void Start(Caller caller)
    {
        var threads = new StaticMembers(types.Core("System.Threading.Thread"));
        var delegates = new StaticMembers(types.Core("System.Delegate"));
        var threadStart = caller.Marshaller.TypeObject(types.Core("System.Threading.ThreadStart"));
        Value Bind(Value owner, string method) =>
            caller.Call(delegates, nameof(Delegate.CreateDelegate), threadStart, owner, new Scalar(method));

        var debugger = caller.Marshaller.TypeObject(types.Core("System.Diagnostics.Debugger"));
        var notify = Bind(debugger, nameof(System.Diagnostics.Debugger.NotifyOfCrossThreadDependency));
        var interrupt = Bind(Members.Get(threads, nameof(Thread.CurrentThread), caller)!, nameof(Thread.Interrupt));
        var thread = caller.Call(threads, ".ctor", caller.Call(delegates, nameof(Delegate.Combine), notify, interrupt));
        SetThreadToInterrupt(interrupt, thread.Object!.Pin());
        caller.Call(thread, "set_IsBackground", new Scalar(true));
        standby = new Standby(Kept(thread), Kept(interrupt));
        EnableNotifications(true);
        caller.Call(thread, nameof(Thread.UnsafeStart));
    }

    private void EnableNotifications(bool on)
    {
        if (types.Core("System.Diagnostics.Debugger+CrossThreadDependencyNotification") is { Module: not null } type)
            process.TryEnableNotifications(type.Class, on);
    }

    // Finds the helper thread by its Thread object, because it has no id until it has started.
    private CorThread? Find()
    {
        if (standby is not { Native: null })
            return standby?.Native;
        var location = standby.Thread.Unwrap()!.Location;
        var found = process.Threads.Find(thread => thread.ManagedObject?.Unwrap()?.Location == location);
        if (found is not { Id: > 0 })
            return null;
        found.Keep();
        threadIds.Add(found.Id);
        return standby.Native = found;
    }

    private sealed record Standby(CorHandle Thread, CorHandle Interrupt)
    {
        public CorThread? Native { get; set; }

        public bool IsReady { get; set; }
    }
}
