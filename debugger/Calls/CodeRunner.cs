using System.Reflection.Metadata;
using System.Runtime.InteropServices;
using AttachProxy.Debugger.Control;

namespace AttachProxy.Debugger.Calls;

/// <summary>
/// Lends a stopped thread to one call, while all the others stand still. It returns with the target stopped again,
/// whatever the call does. A call that cannot be aborted is left to end later, and the debugger stays until it has.
/// </summary>
/// <param name="onUnrelated">Gets the callbacks that arrive meanwhile and are not the call's own.</param>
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

    /// <param name="what">Begins the message of a failure, as "The property Total" does.</param>
    /// <param name="start">Sets the call up. It must not run code itself.</param>
    public (CorValue? Result, bool Threw) Run(CorThread thread, string what, Action<CorEval> start)
    {
        if (IsInCall(thread))
            throw new CannotRunException(
                what,
                "this thread is still inside an earlier call. Continue, to let that end"
            );
        TakeWaitingCallbacks(); // What has happened already must not be taken for the call's doing.
        var eval = Start(thread, what, start);
        try
        {
            target.Process.SuspendAllThreadsBut(thread);
            Interrupter.RestoreDebugState();
            if (AwaitEnding(thread, timeLimit, endsOnLeaving: true) is { } ending)
                return (eval.Result, ending == CallbackKind.CallThrew);
            var outcome = Abort(thread, eval);
            throw new DebuggerException($"{what} did not return within {timeLimit.TotalSeconds:0.###} s, {outcome}");
        }
        finally
        {
            target.Process.ResumeSuspendedThreads();
            if (!target.HasExited)
                Interrupter.RestoreDebugState();
        }
    }

    /// <summary>Whether a callback comes from inside a call, and so is nobody else's business.</summary>
    public bool Absorbs(Callback callback)
    {
        if (callback.Kind is CallbackKind.CallReturned or CallbackKind.CallThrew)
            return threadsInCalls.Remove(callback.Thread.Id);
        return (HasUnfinishedCalls && callback.MayStop && IsInCall(callback.Thread)) || Interrupter.Absorbs(callback);
    }

    /// <summary>The runtime refuses a detach during a call, and a target whose debugger just goes away hangs.</summary>
    public void AwaitUnfinishedCalls()
    {
        target.Process.ResumeSuspendedThreads();
        while (HasUnfinishedCalls)
            target.RunUntil(callback => Absorbs(callback) && !HasUnfinishedCalls, TimeSpan.FromHours(1));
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

    // Each try is rougher than the one before. Gives the end of the sentence that tells the user.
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

        // It may need a lock of the runtime's own, which a suspended thread holds.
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
            // A wait may end by itself just before the interrupt comes, which would then hit the program's own next
            // wait.
            if (isInterrupted)
                CallQuietly(thread, "System.Threading.Thread", nameof(Thread.Sleep), InterruptWindowMilliseconds);
            // An abort is thrown from a signal handler, and leaves that signal blocked, so that the runtime could never
            // again stop this thread in a loop. Its handler for a null reference unblocks it.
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

    // Null if the call is still going.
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
