using System.Reflection.Metadata;
using System.Runtime.InteropServices;
using AttachProxy.Debugger.Control;

namespace AttachProxy.Debugger.Calls;

/// <summary>
/// Runs one call on a stopped thread while all other threads are suspended. The target is stopped again afterwards,
/// whatever the call does. A call that cannot be aborted is left to finish later, and the debugger stays attached until
/// it has finished.
/// </summary>
/// <param name="onUnrelated">Receives the callbacks that arrive during a call but do not belong to it.</param>
internal sealed class CodeRunner(
    TargetProcess target,
    TypeSystem types,
    TimeSpan timeLimit,
    Action<Callback> onUnrelated
)
{
    private const int InterruptWindowMilliseconds = 20;
    private static readonly TimeSpan AbortTime = TimeSpan.FromMilliseconds(500);

    private readonly HashSet<int> threadsInCalls = [];

    public Interrupter Interrupter { get; } = new(types, target.Process);

    public TimeSpan TimeLimit => timeLimit;

    public bool IsLeaving => target.IsLeaving;

    public bool HasUnfinishedCalls => threadsInCalls.Count > 0;

    public bool IsInCall(CorThread thread) => threadsInCalls.Contains(thread.Id);

    /// <param name="what">The subject of error messages, such as "The property Total".</param>
    /// <param name="start">Sets the call up. It must not run code in the target itself.</param>
    public (CorValue? Result, bool Threw) Run(CorThread thread, string what, Action<CorEval> start)
    {
        if (IsInCall(thread))
            throw new CannotRunException(
                what,
                "this thread is still inside an earlier call. Continue, to let that end"
            );
        TakeWaitingCallbacks(); // Earlier callbacks must not be mistaken for effects of the call.
        var eval = Start(thread, what, start);
        try
        {
            target.Process.SuspendAllThreadsBut(thread);
            Interrupter.RestoreDebugState();
            if (AwaitEnding(thread, timeLimit, endsOnLeaving: true) is { } ending)
                return (eval.Result, ending == CallbackKind.CallThrew);
            var outcome = Abort(thread, eval);
            var limit = IsLeaving ? "before the debugger had to detach" : $"within {timeLimit.TotalSeconds:0.###} s";
            throw new DebuggerException($"{what} did not return {limit}, {outcome}");
        }
        finally
        {
            target.Process.ResumeSuspendedThreads();
            if (!target.HasExited)
                Interrupter.RestoreDebugState();
        }
    }

    /// <summary>
    /// Returns true if the callback was caused by running code for the debugger, and so needs no other handling.
    /// </summary>
    public bool Absorbs(Callback callback)
    {
        if (callback.Kind is CallbackKind.CallReturned or CallbackKind.CallThrew)
            return threadsInCalls.Remove(callback.Thread.Id);
        return (HasUnfinishedCalls && callback.MayStop && IsInCall(callback.Thread)) || Interrupter.Absorbs(callback);
    }

    /// <summary>
    /// Waits for the calls that could not be aborted. The runtime refuses to detach during a call, and the target hangs
    /// if its debugger exits without detaching.
    /// </summary>
    public void AwaitUnfinishedCalls()
    {
        target.Process.ResumeSuspendedThreads();
        while (HasUnfinishedCalls)
            target.RunUntil(callback => Absorbs(callback) && !HasUnfinishedCalls, TimeSpan.FromHours(1));
    }

    /// <summary>
    /// Lets the helper threads run to their end while all other threads stay suspended. A thread that ends makes the
    /// runtime stop the target. .NET 8 can deadlock if that happens just as a step and the finalizer thread start.
    /// </summary>
    public void EndHelperThreads()
    {
        Interrupter.Dismiss();
        if (!Interrupter.HasThreads)
            return;
        bool EndsTheLast(Callback callback)
        {
            Route(callback);
            return !Interrupter.HasThreads;
        }

        try
        {
            TakeWaitingCallbacks();
            var helpers = target.Process.Threads.FindAll(Interrupter.Owns);
            if (helpers.Count == 0)
                return;
            target.Process.SuspendAllThreadsBut(helpers[0]);
            helpers.ForEach(helper => helper.TryResume());
            target.RunUntil(EndsTheLast, AbortTime);
        }
        catch (CorDebugException)
        {
            // The target has ended, which a callback will report.
        }
        finally
        {
            target.Process.ResumeSuspendedThreads();
        }
    }

    private CorEval Start(CorThread thread, string what, Action<CorEval> start)
    {
        try
        {
            var eval = thread.CreateEval();
            start(eval);
            threadsInCalls.Add(thread.Id);
            return eval;
        }
        catch (CorDebugException error) when (HResult.ExplainRefusedCall(error.Code) is { } reason)
        {
            throw new CannotRunException(what, reason);
        }
    }

    // Tries ever more forceful ways to abort the call. Returns the end of the error message for the user.
    private string Abort(CorThread thread, CorEval eval)
    {
        eval.TryAbort();
        var isInterrupted = thread.IsWaiting && Interrupter.TryInterrupt(thread);
        if (HasEnded())
            return isInterrupted
                ? "and was aborted. It was waiting, and other threads stand still during a call."
                : "and was aborted.";

        eval.TryAbortRudely();
        if (HasEnded())
            return "and was aborted, perhaps in the middle of a finally block.";

        // The call may be waiting for a lock inside the runtime that a suspended thread holds.
        target.ResumeThreadsWithNothingToReport();
        Interrupter.RestoreDebugState();
        return HasEnded()
            ? "and was aborted. For that, the other threads had to run for a moment."
            : "and cannot be aborted. The other threads have run for a moment, "
                + "and this one carries on when the call ends.";

        bool HasEnded()
        {
            if (AwaitEnding(thread, AbortTime, endsOnLeaving: false) is null)
                return false;
            // The call's wait may have ended just before the interrupt arrived. A short sleep uses up the pending
            // interrupt, which would otherwise hit the program's own next wait.
            if (isInterrupted)
                CallQuietly(thread, "System.Threading.Thread", nameof(Thread.Sleep), InterruptWindowMilliseconds);
            // The runtime throws the abort from a signal handler and leaves that signal blocked, so it could never
            // again stop this thread in a loop. Its handler for null references unblocks the signal, so read from
            // address 0.
            if (OperatingSystem.IsLinux())
                CallQuietly(thread, "System.Runtime.InteropServices.Marshal", nameof(Marshal.ReadByte), (nint)0);
            return true;
        }
    }

    private void CallQuietly(CorThread thread, string type, string name, object argument)
    {
        if (IsInCall(thread))
            return;
        bool TakesArgument(Method candidate) =>
            candidate.Parameters is [var only] && only.Type.FullName == argument.GetType().FullName;
        var method = types.Core(type).Methods.Find(candidate => candidate.Name == name && TakesArgument(candidate))!;
        var function = method.Owner.Module!.Native.Function(method.Token);
        var kind = argument is int ? SignatureTypeCode.Int32 : SignatureTypeCode.Int64;
        Start(thread, method.Description, eval =>
            eval.Call(function, [], [eval.Primitive(kind, ScalarBytes.Of(argument))], isConstructor: false)
        );
        AwaitEnding(thread, timeLimit + AbortTime, endsOnLeaving: false);
    }

    // Returns how the call ended, or null if it is still running.
    private CallbackKind? AwaitEnding(CorThread thread, TimeSpan limit, bool endsOnLeaving)
    {
        CallbackKind? ending = null;
        bool EndsTheCall(Callback callback)
        {
            Route(callback);
            if (!IsInCall(thread))
                ending = callback.Kind;
            return ending is not null;
        }

        target.RunUntil(EndsTheCall, limit, endsOnLeaving);
        return ending;
    }

    private void TakeWaitingCallbacks()
    {
        bool TakeOne(Callback callback)
        {
            Route(callback);
            return true;
        }

        while (target.HasCallbacksWaiting)
            target.RunUntil(TakeOne, AbortTime);
    }

    private void Route(Callback callback)
    {
        if (!Absorbs(callback))
            onUnrelated(callback);
    }
}
