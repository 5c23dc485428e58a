using AttachProxy.Debugger.Breakpoints;
using AttachProxy.Debugger.Calls;
using AttachProxy.Debugger.Stepping;

namespace AttachProxy.Debugger.Control;

/// <param name="CallTimeLimit">How long one call in the target may take before it is aborted.</param>
internal sealed record AttachOptions(int ProcessId, bool RunsCode, TimeSpan CallTimeLimit);

/// <summary>The program being debugged: takes the client's commands, and decides which callbacks become stops.</summary>
internal sealed class Debuggee
{
    private readonly WorkQueue loop;
    private readonly IDebugEvents events;
    private readonly RuntimeBreakpoints runtimeBreakpoints = new();
    private readonly Stepper stepper;
    private readonly Pauser pauser;
    private volatile State state = new State.NoTarget(IsPauseRequested: false);

    public Debuggee(WorkQueue loop, IDebugEvents events)
    {
        this.loop = loop;
        this.events = events;
        Types = new TypeSystem(Modules);
        Breakpoints = new BreakpointTable(Modules, runtimeBreakpoints, events.BreakpointChanged, events.Notice);
        Exceptions = new ExceptionStops(Types);
        stepper = new Stepper(Types, runtimeBreakpoints);
        pauser = new Pauser(Modules, runtimeBreakpoints);
    }

    public ModuleTable Modules { get; } = new();

    public TypeSystem Types { get; }

    public BreakpointTable Breakpoints { get; }

    public ExceptionStops Exceptions { get; }

    public int? MainThreadId => Target?.Runtime.MainThreadId;

    /// <summary>Safe to ask from any thread.</summary>
    public bool HasEnded => state is State.Ended || Target is { HasExited: true };

    public List<CorThread> Threads =>
        Current is var (target, runner, _)
            ? target.Process.Threads.FindAll(thread => !runner.Interrupter.Owns(thread))
            : [];

    private Attachment? Current => (state as State.WithTarget)?.Attachment;

    private TargetProcess? Target => Current?.Target;

    public void Attach(AttachOptions options)
    {
        if (state is not State.NoTarget waiting)
            throw new DebuggerException("This debugger has had its target. Start another for the next one.");
        var target = new TargetProcess(
            options.ProcessId,
            loop,
            callback => ShouldStop(callback, FrameOf(callback)),
            OnExit
        );
        var runner = new CodeRunner(target, Types, options.CallTimeLimit, OnCallbackDuringCall);
        state = new State.Attaching(new Attachment(target, runner, options), waiting.IsPauseRequested);
    }

    /// <summary>Cuts short any code that is being run in the target. Safe to call from any thread.</summary>
    public void PrepareToDetach()
    {
        if (Target is { } target)
            target.IsLeaving = true;
    }

    public void Detach()
    {
        if (Current is not var (target, runner, _))
            return;
        if (runner.HasUnfinishedCalls)
        {
            TryWhileStopped(() =>
            {
                RemoveBreakpoints();
                runner.AwaitUnfinishedCalls();
            });
        }
        target.Detach(RemoveBreakpoints);
    }

    /// <summary>For one request or condition, in a stopped target.</summary>
    public Caller CreateCaller(CorThread thread, Frame? frame)
    {
        var refusal =
            !Current!.Options.RunsCode ? "that is switched off. Leave out --no-run-code, or set runCode to true"
            // The runtime would accept the call, and never finish it.
            : ThrownException.On(thread, Types)?.IsStackOverflow == true
                ? HResult.ExplainRefusedCall(HResult.CallInStackOverflow)
            : null;
        return new Caller(Current.Runner, Types, thread, frame, refusal);
    }

    public CorThread StoppedThread(int id)
    {
        RequireStopped();
        return Threads.Find(thread => thread.Id == id)
            ?? throw new DebuggerException($"The target has no thread {id}.");
    }

    public void RequireStopped()
    {
        if (HasEnded)
            throw new CorDebugException(HResult.ProcessTerminated);
        if (Target is not { IsStopped: true })
            throw new DebuggerException("The target is not stopped. Pause it first.");
    }

    public void Continue()
    {
        if (Current is not ({ IsStopped: true } target, var runner, _))
            return;
        runner.Interrupter.Dismiss();
        target.Resume();
    }

    /// <summary>Prepares a step, which the next <see cref="Continue"/> takes.</summary>
    public void BeginStep(int threadId, StepKind kind)
    {
        var thread = StoppedThread(threadId);
        if (Current!.Runner.IsInCall(thread))
            throw new DebuggerException(
                $"Thread {threadId} is still inside a call that could not be aborted, so it cannot step. Continue instead."
            );
        stepper.Begin(thread, kind);
    }

    public void Pause(int preferredThread)
    {
        if (state is State.NoTarget)
            state = new State.NoTarget(IsPauseRequested: true);
        if (Target is not { IsStopped: false } target)
            return;
        target.TryInterrupt(() =>
            !target.IsStopped && Report(pauser.Pause(Threads, preferredThread, target.Runtime.MainThreadId))
        );
    }

    /// <summary>Does something that the runtime allows only in a stopped process. False if the target has ended.</summary>
    public bool TryWhileStopped(Action action)
    {
        bool Run()
        {
            action();
            return false;
        }

        if (state is State.Ended)
            return false;
        if (Target is { IsStopped: false } target)
            return target.TryInterrupt(Run);
        Run();
        return true;
    }

    private void RemoveBreakpoints()
    {
        stepper.Cancel();
        runtimeBreakpoints.Clear();
        Current?.Runner.Interrupter.Dismiss();
    }

    private Frame? FrameOf(Callback callback) =>
        callback.IsAboutException && CorFrame.From(callback.Subject) is { } native
            ? Frame.From(callback.Thread, native, Modules)
            : null;

    private void OnCallbackDuringCall(Callback callback)
    {
        var frame = FrameOf(callback);
        if (callback.MayStop)
            Target!.Postpone(callback.Thread, () => ShouldStop(callback, frame));
        else
            ShouldStop(callback, frame);
    }

    private bool ShouldStop(Callback callback, Frame? frame)
    {
        if (Current is not var (target, runner, _))
            return false;
        try
        {
            return !runner.Absorbs(callback) && Report(Handle(callback, frame, target.Process));
        }
        catch (CorDebugException error)
        {
            if (error.Code != HResult.ProcessTerminated)
                events.Notice($"A debugging event was skipped. {error.Message}");
            return false;
        }
        finally
        {
            // The runtime begins by replaying what has happened so far, and holds the target until the last of it.
            if (state is State.Attaching attaching && !target.Process.HasQueuedCallbacks())
                OnAttached(attaching);
        }
    }

    private Stop? Handle(Callback callback, Frame? frame, CorProcess process)
    {
        var thread = callback.Thread;
        switch (callback.Kind)
        {
            case CallbackKind.Breakpoint:
                return OnBreakpoint(thread, runtimeBreakpoints.LocationOf(new ComObject(callback.Subject)));
            case CallbackKind.BreakpointRefused:
                if (runtimeBreakpoints.LocationOf(new ComObject(callback.Subject)) is { } refused)
                    Breakpoints.OnRefused(refused);
                break;
            case CallbackKind.StepComplete:
                return stepper.OnStepComplete(thread, new CorStepper(callback.Subject), process)
                    ? new Stop("step", thread.Id)
                    : null;
            case CallbackKind.Break:
                return new Stop("pause", thread.Id);
            case var _ when callback.IsAboutException:
                return Exceptions.OnException(callback.Kind, thread, frame);
            case CallbackKind.CreateThread or CallbackKind.ExitThread:
                events.ThreadChanged(thread.Id, callback.Kind == CallbackKind.CreateThread);
                break;
            case CallbackKind.LoadModule:
                if (Modules.All.Count == 0)
                    process.EnableLogMessages(true);
                Modules.Add(new LoadedModule(new CorModule(callback.Subject), process, Target!.Runtime.ProgramFolder));
                OnLoaded(Modules.All[^1], "new");
                break;
            case CallbackKind.SymbolsInMemory
                when Modules.Find(new CorModule(callback.Subject)) is { Image: { Symbols: null } image } module:
                if (image.TryUseSymbols(callback.Bytes!))
                    OnLoaded(module, "changed");
                break;
            case CallbackKind.UnloadModule when Modules.Find(new CorModule(callback.Subject)) is { } module:
                events.ModuleChanged(module, "removed");
                Modules.Remove(module);
                Types.Clear();
                Breakpoints.OnUnloaded(module);
                break;
            case CallbackKind.LogMessage:
                events.TargetOutput(callback.Text!);
                break;
        }
        return null;
    }

    private Stop? OnBreakpoint(CorThread thread, CodeLocation? location)
    {
        var hits = location is null ? [] : Breakpoints.At(location);
        hits.RemoveAll(breakpoint =>
            !Conditions.Holds(
                breakpoint,
                () => CreateCaller(thread, Frame.AllOf(thread, Modules).FirstOrDefault()),
                events.Notice
            )
        );
        if (hits.Count > 0)
            return new Stop("breakpoint", thread.Id, hits);
        if (pauser.IsWaitingAt(location))
            return new Stop("pause", thread.Id);
        return stepper.OnBreakpoint(thread, location) ? new Stop("step", thread.Id) : null;
    }

    private bool Report(Stop? stop)
    {
        if (stop is null)
            return false;
        stepper.Cancel();
        pauser.Cancel();
        events.Stopped(stop);
        return true;
    }

    private void OnLoaded(LoadedModule module, string reason)
    {
        if (module.Symbols is not null)
            module.MakeDebuggable();
        // The proxy warns of the optimised modules that the user cares about, but it can tell that only from their files.
        if (module is { Limitation: { } limitation, IsDebuggable: false, Native.IsInMemory: true })
            events.Notice(limitation);
        events.ModuleChanged(module, reason);
        Breakpoints.OnLoaded(module);
        pauser.OnLoaded();
    }

    private void OnAttached(State.Attaching attaching)
    {
        state = new State.Attached(attaching.Attachment);
        pauser.OnAttached();
        events.Attached();
        if (attaching.IsPauseRequested)
            loop.Post(() => Pause(0));
    }

    private void OnExit()
    {
        if (state is State.Ended)
            return;
        state = new State.Ended();
        events.Exited();
    }

    private sealed record Attachment(TargetProcess Target, CodeRunner Runner, AttachOptions Options);

    private abstract record State
    {
        public sealed record NoTarget(bool IsPauseRequested) : State;

        public abstract record WithTarget(Attachment Attachment) : State;

        /// <summary>The runtime is still telling of the modules and threads that it already has.</summary>
        public sealed record Attaching(Attachment Attachment, bool IsPauseRequested) : WithTarget(Attachment);

        public sealed record Attached(Attachment Attachment) : WithTarget(Attachment);

        public sealed record Ended : State;
    }
}
