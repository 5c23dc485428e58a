using System.Diagnostics;

namespace AttachProxy.Debugger.Control;

/// <summary>
/// The attached process, and whether it is running. The runtime counts stops, and each needs one continue. Only this
/// class stops and continues the process, so that the count always returns to zero.
/// </summary>
internal sealed class TargetProcess
{
    private const int QuietMilliseconds = 20;
    private const int MaxWaitForQuietMilliseconds = 600;
    private const int MaxWaitForTrapsMilliseconds = 3000;
    private const int LookEveryMilliseconds = 100;

    private readonly Queue<Callback> callbacks = new();
    private readonly Queue<(CorThread Thread, Func<bool> ShouldStop)> postponed = new();
    private readonly TrapPlaces traps = new();
    private readonly WorkQueue loop;
    private readonly Func<Callback, bool> shouldStop;
    private readonly Action onExit;
    private volatile int callbacksSoFar;
    private volatile bool hasExited;
    private volatile bool isLeaving;
    private int stops;

    /// <param name="shouldStop">Handles a callback on the main loop, and says whether the target stays stopped.</param>
    /// <param name="onExit">Called on the main loop, once or more, even if the target is killed while stopped.</param>
    public TargetProcess(int processId, WorkQueue loop, Func<Callback, bool> shouldStop, Action onExit)
    {
        this.loop = loop;
        this.shouldStop = shouldStop;
        this.onExit = onExit;
        Id = processId;
        Runtime = LoadedRuntime.Find(processId);
        Process = CorProcess.Attach(processId, Runtime, OnCallback);
        ProcessExit.Watch(processId, () => OnCallback(new Callback(CallbackKind.ExitProcess)));
    }

    public int Id { get; }

    public LoadedRuntime Runtime { get; }

    public CorProcess Process { get; }

    public bool HasExited => hasExited;

    /// <summary>
    /// Whether the target is stopped for the user, as opposed to briefly for the debugger's own work.
    /// </summary>
    public bool IsStopped { get; private set; }

    /// <summary>Whether the debugger is about to detach. Safe to set from any thread.</summary>
    public bool IsLeaving
    {
        get => isLeaving;
        set => isLeaving = value;
    }

    public bool HasCallbacksWaiting
    {
        get
        {
            lock (callbacks)
            {
                if (callbacks.Count > 0)
                    return true;
            }
            return Process.HasQueuedCallbacks();
        }
    }

    public void Resume()
    {
        IsStopped = false;
        HandleCallbacks();
        ContinueUnlessPostponed();
    }

    /// <summary>
    /// Lets a stopped target run for a call, and then stops it again. To the user this is still the same stop, so what
    /// was read at it is kept. The main loop is blocked meanwhile, since later requests depend on the outcome anyway.
    /// </summary>
    /// <param name="isLast">
    /// Receives each callback instead of the usual handler, and returns true to end the run.
    /// </param>
    /// <param name="endsOnLeaving">Whether to return early when the debugger is about to detach.</param>
    public void RunUntil(Func<Callback, bool> isLast, TimeSpan limit, bool endsOnLeaving = false)
    {
        var stopsBefore = stops;
        var clock = Stopwatch.StartNew();
        try
        {
            while (clock.Elapsed < limit && !hasExited)
            {
                // An abort can leave the call's work half done, so give the call a moment to finish by itself.
                if (endsOnLeaving && isLeaving && clock.ElapsedMilliseconds > 2 * LookEveryMilliseconds)
                    break;
                for (; stops > 0; stops--)
                    Process.TryContinue();
                AwaitCallback(LookEveryMilliseconds);
                if (Dequeue() is not { } callback)
                    continue;
                stops++;
                if (isLast(callback))
                    break;
            }
        }
        finally
        {
            for (; stops < stopsBefore; stops++)
                TryStop();
        }
        if (hasExited)
            throw new CorDebugException(HResult.ProcessTerminated);
    }

    /// <summary>
    /// Suspends a thread that reported an event during a call. The next continue decides whether the event is a stop.
    /// </summary>
    public void Postpone(CorThread thread, Func<bool> shouldStopThen)
    {
        thread.TrySuspend();
        postponed.Enqueue((thread, shouldStopThen));
    }

    public void ResumeThreadsWithNothingToReport()
    {
        Process.ResumeSuspendedThreads();
        foreach (var (thread, _) in postponed)
            thread.TrySuspend();
    }

    /// <summary>
    /// Stops the target, and leaves it stopped if the function returns true. Returns false if the target has ended.
    /// </summary>
    public bool TryInterrupt(Func<bool> stayStopped)
    {
        if (hasExited || !TryStop())
            return false;
        stops++;
        var stay = false;
        try
        {
            // A callback may have arrived just before the stop. If it stops the target for the user, it takes priority.
            HandleCallbacks();
            stay = stayStopped() && !IsStopped;
            return true;
        }
        catch (CorDebugException) when (hasExited)
        {
            return false;
        }
        finally
        {
            if (stay)
                IsStopped = true;
            else
                ContinueUnlessPostponed();
        }
    }

    /// <summary>
    /// Detaches at a moment when nothing is in progress. A detach hangs the target if the attach is half done or a
    /// thread is about to report an event. It crashes the target if a thread is still getting past a breakpoint. It
    /// crashes the debugging library if the library's thread is delivering a callback.
    /// </summary>
    /// <param name="removeBreakpoints">
    /// Removes all breakpoints and steppers, which the runtime requires before a detach.
    /// </param>
    public void Detach(Action removeBreakpoints)
    {
        if (callbacksSoFar == 0)
            AwaitCallback(Timeout.Infinite);
        if (!TryStopWithNothingQueued(removeBreakpoints))
            return;
        Process.EnableLogMessages(false);

        // Every callback stops all threads, so only a run without callbacks is sure to have let the threads get past
        // their breakpoints.
        var start = Environment.TickCount64;
        var deadline = start + MaxWaitForQuietMilliseconds;
        bool needsAnotherRun;
        do
        {
            var before = callbacksSoFar;
            ContinueAll();
            Thread.Sleep(QuietMilliseconds);
            Linux.WaitForThreadsToRun(Id, deadline);
            if (!TryStopWithNothingQueued(removeBreakpoints))
                return;
            var now = Environment.TickCount64;
            var isRestless = now < deadline && callbacksSoFar != before;
            var isTrapped = now < start + MaxWaitForTrapsMilliseconds && traps.HoldAnyThreadOf(Process);
            needsAnotherRun = isRestless || isTrapped;
        } while (needsAnotherRun);

        Process.ResumeSuspendedThreads();
        Thread.Sleep(QuietMilliseconds); // The library's thread gives no sign when it is done with a callback.
        Process.TryDetach();
    }

    private bool TryStopWithNothingQueued(Action whileStopped)
    {
        while (!hasExited && TryStop())
        {
            stops++;
            whileStopped();
            while (Dequeue() is { } callback)
            {
                stops++;
                // Suspend threads that throw or start. Otherwise a program that keeps doing so would never stop causing
                // callbacks.
                if (callback.Kind is CallbackKind.ExceptionThrown or CallbackKind.CreateThread)
                    callback.Thread.TrySuspend();
            }
            if (!Process.HasQueuedCallbacks())
                return true;
            ContinueAll();
            AwaitCallback(QuietMilliseconds);
        }
        return false;
    }

    private bool TryStop() => BusyThreads.InterruptDuring(Id, Process.TryStop);

    private void ContinueAll()
    {
        while (stops > 0)
            Continue();
    }

    private void OnCallback(Callback callback)
    {
        lock (callbacks)
        {
            if (callback.Kind == CallbackKind.ExitProcess)
                hasExited = true;
            else
                callbacks.Enqueue(callback);
            callbacksSoFar++;
            Monitor.Pulse(callbacks);
        }
        loop.Post(hasExited ? onExit : HandleCallbacks);
    }

    private void AwaitCallback(int milliseconds)
    {
        lock (callbacks)
        {
            if (callbacks.Count == 0 && !hasExited)
                Monitor.Wait(callbacks, milliseconds);
        }
    }

    private Callback? Dequeue()
    {
        Callback? callback;
        lock (callbacks)
            callbacks.TryDequeue(out callback);
        if (callback is not null)
            traps.Note(callback);
        return callback;
    }

    private void HandleCallbacks()
    {
        while (!IsStopped && !hasExited && Dequeue() is { } callback)
        {
            stops++;
            if (shouldStop(callback))
                IsStopped = true;
            else
                ContinueUnlessPostponed();
        }
    }

    private void ContinueUnlessPostponed()
    {
        while (!IsStopped && postponed.TryDequeue(out var next))
        {
            IsStopped = next.ShouldStop();
            if (IsStopped)
                return;
        }
        Continue();
    }

    private void Continue()
    {
        if (--stops == 0)
            ComObject.ReleaseTemporaries();
        Process.TryContinue(); // This fails only if the target has ended, which a callback will report.
    }
}
