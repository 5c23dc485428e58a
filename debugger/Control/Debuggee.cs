using AttachProxy.Debugger.Awaiting;
using AttachProxy.Debugger.Breakpoints;
using AttachProxy.Debugger.Calls;
using AttachProxy.Debugger.Stepping;

namespace AttachProxy.Debugger.Control;

/// <summary>The program being debugged: takes the client's commands, and decides which callbacks are stops.</summary>
internal sealed class Debuggee
{
    private readonly WorkQueue loop;
    private readonly IDebugEvents events;
    private readonly RuntimeBreakpoints runtimeBreakpoints = new();
    private readonly ReturnValues returnValues;
    private readonly Stepper stepper;
    private readonly Pauser pauser;
    private readonly BreakCalls breakCalls;
    private volatile State state = new State.NoTarget(IsPauseRequested: false);

    public Debuggee(WorkQueue loop, IDebugEvents events)
    {
        this.loop = loop;
        this.events = events;
        Types = new TypeSystem(Modules);
        Breakpoints = new BreakpointTable(Modules, runtimeBreakpoints, events.BreakpointChanged, events.Notice);
        Exceptions = new ExceptionStops(Types);
        returnValues = new ReturnValues(Types);
        stepper = new Stepper(Types, runtimeBreakpoints, returnValues);
        pauser = new Pauser(Modules, runtimeBreakpoints);
        breakCalls = new BreakCalls(Modules);
    }

    public ModuleTable Modules { get; } = new();

    public TypeSystem Types { get; }

    public BreakpointTable Breakpoints { get; }

    public ExceptionStops Exceptions { get; }

    public int? MainThreadId => Target?.Runtime.MainThreadId;

    /// <summary>Safe to read from any thread.</summary>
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
            throw new DebuggerException("This debugger can attach only once. Start another for the next target.");
        stepper.FiltersSteps = options.FiltersSteps;
        var target = new TargetProcess(options.ProcessId, loop, OnCallback, OnExit);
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

    /// <summary>Creates the Caller for one request or one breakpoint condition. The target must be stopped.</summary>
    public Caller CreateCaller(CorThread thread, Frame? frame) =>
        new(Current!.Runner, Types, thread, frame, WhyNoCodeRuns(thread));

    /// <summary>A stopped thread's call stack as the user thinks of it, innermost first.</summary>
    public IEnumerable<Frame> StackOf(CorThread thread)
    {
        foreach (var frame in new AsyncStack(Types).Of(thread))
        {
            frame.ReturnValues = returnValues.In(frame);
            yield return frame;
        }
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
        if (!stepper.IsStepping)
        {
            returnValues.Forget();
            // This is not done when the breakpoint is removed, so that the user can still step on in its package.
            Breakpoints.ReleaseModulesWithoutAny();
        }
        runner.EndHelperThreads();
        target.Resume();
    }

    /// <summary>Prepares a step, which starts at the next <see cref="Continue"/>.</summary>
    public void BeginStep(int threadId, StepKind kind)
    {
        var thread = StoppedThread(threadId);
        if (Current!.Runner.IsInCall(thread))
        {
            const string problem = "is still inside a call that could not be aborted, so it cannot step";
            throw new DebuggerException($"Thread {threadId} {problem}. Continue instead.");
        }
        stepper.Begin(thread, kind);
    }

    public void Pause(int preferredThread)
    {
        if (state is State.NoTarget)
            state = new State.NoTarget(IsPauseRequested: true);
        if (Target is not { IsStopped: false } target)
            return;
        var mainThread = target.Runtime.MainThreadId;
        target.TryInterrupt(() => !target.IsStopped && Report(pauser.Pause(Threads, preferredThread, mainThread)));
    }

    /// <summary>
    /// Runs an action that needs a stopped target, stopping it briefly if necessary. Returns false if the target has
    /// ended.
    /// </summary>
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

    private string? WhyNoCodeRuns(CorThread thread)
    {
        if (!Current!.Options.RunsCode)
            return "that is switched off. Leave out --no-run-code, or set runCode to true";
        // After a stack overflow, the runtime would accept a call and never finish it.
        var hasOverflowed = ThrownException.On(thread, Types)?.IsStackOverflow == true;
        return hasOverflowed ? HResult.ExplainRefusedCall(HResult.CallInStackOverflow) : null;
    }

    private void RemoveBreakpoints()
    {
        stepper.Cancel();
        returnValues.Forget();
        runtimeBreakpoints.Clear();
        Current?.Runner.Interrupter.Dismiss();
    }

    private Frame? FrameOf(Callback callback) =>
        callback.IsAboutException && CorFrame.From(callback.Subject) is { } native
            ? Frame.From(callback.Thread, native, Modules)
            : null;

    private CodeLocation? BreakpointOf(Callback callback) =>
        runtimeBreakpoints.LocationOf(new ComObject(callback.Subject));

    private bool OnCallback(Callback callback) => ShouldStop(callback, FrameOf(callback));

    private void OnCallbackDuringCall(Callback callback)
    {
        // A step may end exactly at one of its own breakpoints. That breakpoint is reported late, after it was removed,
        // and must not suspend its thread.
        if (callback.Kind == CallbackKind.Breakpoint && BreakpointOf(callback) is null)
            return;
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
            // On attach, the runtime replays what has happened so far, and keeps the target stopped until the last of
            // those callbacks. So the attach is complete when no callback is queued.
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
                return OnBreakpoint(thread, BreakpointOf(callback));
            case CallbackKind.BreakpointRefused when BreakpointOf(callback) is { } refused:
                Breakpoints.OnRefused(refused);
                break;
            case CallbackKind.StepComplete when stepper.OnStepComplete(thread, new CorStepper(callback.Subject)):
                return new Stop("step", thread.Id);
            case CallbackKind.Break when breakCalls.ShouldStop(thread):
                return new Stop("pause", thread.Id);
            case var _ when callback.IsAboutException:
                return Exceptions.OnException(callback.Kind, thread, frame);
            case CallbackKind.CreateThread or CallbackKind.ExitThread:
                events.ThreadChanged(thread.Id, callback.Kind == CallbackKind.CreateThread);
                break;
            case CallbackKind.LoadModule:
                OnNewModule(new CorModule(callback.Subject), process);
                break;
            case CallbackKind.SymbolsInMemory when Modules.Find(new CorModule(callback.Subject)) is { } module:
                if (module.Image is { Symbols: null } image && image.TryUseSymbols(callback.Bytes!))
                    OnLoaded(module, "changed");
                break;
            case CallbackKind.UnloadModule when Modules.Find(new CorModule(callback.Subject)) is { } module:
                OnUnloaded(module);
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
        Caller InTopFrame() => CreateCaller(thread, Frame.AllOf(thread, Modules).FirstOrDefault());
        hits.RemoveAll(breakpoint => !Conditions.Holds(breakpoint, InTopFrame, events.Notice));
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
        breakCalls.OnStopped(stop);
        events.Stopped(stop);
        return true;
    }

    private void OnNewModule(CorModule native, CorProcess process)
    {
        if (Modules.All.Count == 0)
            process.EnableLogMessages(true);
        var module = new LoadedModule(native, process, Target!.Runtime.ProgramFolder, Current!.Options.JustMyCode);
        Modules.Add(module);
        OnLoaded(module, "new");
    }

    private void OnLoaded(LoadedModule module, string reason)
    {
        if (module.Symbols is not null)
            module.MakeDebuggable();
        // The proxy warns about optimised modules that have a file, so only in-memory modules need a warning here.
        if (module is { Limitation: { } limitation, IsDebuggable: false, Native.IsInMemory: true })
            events.Notice(limitation);
        events.ModuleChanged(module, reason);
        Breakpoints.OnLoaded(module);
        pauser.OnLoaded();
    }

    private void OnUnloaded(LoadedModule module)
    {
        events.ModuleChanged(module, "removed");
        Modules.Remove(module);
        Types.Clear();
        Breakpoints.OnUnloaded(module);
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

        /// <summary>The runtime is still reporting the modules and threads that existed before the attach.</summary>
        public sealed record Attaching(Attachment Attachment, bool IsPauseRequested) : WithTarget(Attachment);

        public sealed record Attached(Attachment Attachment) : WithTarget(Attachment);

        public sealed record Ended : State;
    }
}
