using System.Diagnostics;

namespace AttachProxy.Debugger.Control;

/// <summary>
/// The attached process, and whether it runs. The runtime counts stops; this is the one class that makes and undoes
/// them, so that the count always comes back to zero.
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

    /// <summary>Whether it is stopped for the user, and not just for a moment.</summary>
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
    /// Lets a stopped target run for a call, and returns with it stopped as before. To the user it has not moved, so
    /// what was read at this stop is kept. The main loop waits meanwhile: later requests depend on the outcome anyway.
    /// </summary>
    /// <param name="isLast">Gets each callback in place of the usual handler, and says whether to return.</param>
    /// <param name="endsOnLeaving">Whether to return early when the debugger is about to detach.</param>
    public void RunUntil(Func<Callback, bool> isLast, TimeSpan limit, bool endsOnLeaving = false)
    {
        var stopsBefore = stops;
        var clock = Stopwatch.StartNew();
        try
        {
            while (clock.Elapsed < limit && !hasExited)
            {
                // An abort can spoil what the call was doing, so one that is nearly done may end by itself.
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

    /// <summary>Keeps a thread where it is during a call. Whether it stops is asked at the next continue.</summary>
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

    /// <summary>Stops the target, and leaves it so if the function agrees. False if it has ended.</summary>
    public bool TryInterrupt(Func<bool> stayStopped)
    {
        if (hasExited || !TryStop())
            return false;
        stops++;
        var stay = false;
        try
        {
            // A callback may have come just before the stop. If it is a stop for the user, that one counts.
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
    /// A detach is safe only at a quiet moment. It strands a target whose attach is half done or whose thread is about
    /// to report something, crashes one whose thread is still getting past a breakpoint, and crashes the library if its
    /// thread is delivering a callback.
    /// </summary>
    /// <param name="removeBreakpoints">Removes all breakpoints and steppers, which the runtime demands first.</param>
    public void Detach(Action removeBreakpoints)
    {
        if (callbacksSoFar == 0)
            AwaitCallback(Timeout.Infinite);
        if (!TryStopWithNothingQueued(removeBreakpoints))
            return;
        Process.EnableLogMessages(false);

        // Every callback stops all threads, so only a run with none is sure to have let them get away.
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
                // A program that keeps throwing or starting threads falls quiet only if those threads are kept back.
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
        Process.TryContinue(); // It fails only if the target has ended, of which a callback will tell.
    }
}
