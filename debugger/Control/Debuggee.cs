using AttachProxy.Debugger.Breakpoints;
using AttachProxy.Debugger.Stepping;

namespace AttachProxy.Debugger.Control;

/// <summary>The program being debugged: takes the client's commands, and decides which callbacks become stops.</summary>
internal sealed class Debuggee
{
    private readonly WorkQueue loop;
    private readonly IDebugEvents events;
    private readonly Traps traps = new();
    private readonly Stepper stepper;
    private readonly Pauser pauser;
    private Target? target;
    private bool attaching;
    private bool hasEnded;
    private bool pauseWhenAttached;

    public Debuggee(WorkQueue loop, IDebugEvents events)
    {
        this.loop = loop;
        this.events = events;
        Breakpoints = new BreakpointTable(Modules, traps, events.BreakpointChanged);
        Exceptions = new ExceptionStops(Modules);
        stepper = new Stepper(Modules, traps);
        pauser = new Pauser(Modules, traps);
    }

    public ModuleTable Modules { get; } = new();

    public BreakpointTable Breakpoints { get; }

    public ExceptionStops Exceptions { get; }

    public int? ProcessId => target?.Id;

    /// <summary>Safe to ask from any thread.</summary>
    public bool HasEnded => hasEnded || target is { HasExited: true };

    public List<CorThread> Threads => target?.Process.Threads ?? [];

    public void Attach(int processId)
    {
        if (target is not null || hasEnded) throw new DebuggerException("This debugger has had its target. Start another for the next one.");
        target = new Target(processId, loop, ShouldStop, OnExit);
        attaching = true;
    }

    public void Detach() => target?.Detach(() =>
    {
        stepper.Cancel();
        traps.Clear();
    });

    public CorThread StoppedThread(int id)
    {
        RequireStopped();
        return Threads.Find(thread => thread.Id == id) ?? throw new DebuggerException($"The target has no thread {id}.");
    }

    public void RequireStopped()
    {
        if (HasEnded) throw new CorDebugException(HResult.ProcessTerminated);
        if (target is not { IsStopped: true }) throw new DebuggerException("The target is not stopped. Pause it first.");
    }

    public void Continue()
    {
        if (target is { IsStopped: true }) target.Resume();
    }

    /// <summary>Prepares a step, which the next <see cref="Continue"/> takes.</summary>
    public void BeginStep(int threadId, StepKind kind) => stepper.Begin(StoppedThread(threadId), kind);

    public void Pause(int preferredThread)
    {
        if (target is null) pauseWhenAttached = true;
        else if (!target.IsStopped) target.TryInterrupt(() => !target.IsStopped && Report(pauser.Pause(Threads, preferredThread, mainThread: target.Id)));
    }

    /// <summary>Does something that the runtime allows only in a stopped process. False if the target has ended.</summary>
    public bool TryWhileStopped(Action action)
    {
        bool Run()
        {
            action();
            return false;
        }

        if (target is { IsStopped: false }) return target.TryInterrupt(Run);
        if (!hasEnded) Run();
        return !hasEnded;
    }

    private bool ShouldStop(Callback callback)
    {
        if (target is null) return false;
        try
        {
            return Report(Handle(callback, new CorThread(callback.Thread), target.Process));
        }
        catch (CorDebugException error)
        {
            if (error.Code != HResult.ProcessTerminated) events.Notice($"A debugging event was skipped. {error.Message}");
            return false;
        }
        finally
        {
            // The runtime begins by replaying what has happened so far, and holds the target until the last of it.
            if (attaching && !target.Process.HasQueuedCallbacks()) OnAttached();
        }
    }

    private Stop? Handle(Callback callback, CorThread thread, CorProcess process)
    {
        switch (callback.Kind)
        {
            case CallbackKind.Breakpoint:
                return OnTrap(thread, traps.LocationOf(new ComObject(callback.Subject)));
            case CallbackKind.StepComplete:
                return stepper.OnStepComplete(thread, new CorStepper(callback.Subject), process) ? new Stop("step", thread.Id) : null;
            case CallbackKind.Break:
                return new Stop("pause", thread.Id);
            case CallbackKind.ExceptionThrown or CallbackKind.ExceptionHandlerFound or CallbackKind.ExceptionUnhandled:
                return Exceptions.OnException(callback.Kind, thread, CorFrame.From(callback.Subject));
            case CallbackKind.CreateThread or CallbackKind.ExitThread:
                events.ThreadChanged(thread.Id, callback.Kind == CallbackKind.CreateThread);
                break;
            case CallbackKind.LoadModule:
                if (Modules.All.Count == 0) process.EnableLogMessages(true);
                Modules.Add(new LoadedModule(new CorModule(callback.Subject), process));
                OnLoaded(Modules.All[^1], "new");
                break;
            case CallbackKind.SymbolsInMemory when Modules.Find(new CorModule(callback.Subject)) is { Image: { Symbols: null } image } module:
                if (image.TryUseSymbols(callback.Bytes!)) OnLoaded(module, "changed");
                break;
            case CallbackKind.UnloadModule when Modules.Find(new CorModule(callback.Subject)) is { } module:
                events.ModuleChanged(module, "removed");
                Modules.Remove(module);
                Breakpoints.OnUnloaded(module);
                break;
            case CallbackKind.LogMessage:
                events.TargetOutput(callback.Text!);
                break;
        }
        return null;
    }

    private Stop? OnTrap(CorThread thread, CodeLocation? location)
    {
        var hits = location is null ? [] : Breakpoints.At(location);
        hits.RemoveAll(breakpoint => !Conditions.Holds(breakpoint, thread, Modules, events.Notice));
        if (hits.Count > 0) return new Stop("breakpoint", thread.Id, hits);
        if (pauser.IsWaitingAt(location)) return new Stop("pause", thread.Id);
        return stepper.OnTrap(thread, location) ? new Stop("step", thread.Id) : null;
    }

    private bool Report(Stop? stop)
    {
        if (stop is null) return false;
        stepper.Cancel();
        pauser.Cancel();
        events.Stopped(stop);
        return true;
    }

    private void OnLoaded(LoadedModule module, string reason)
    {
        if (module.Symbols is not null && !module.TryMakeDebuggable())
        {
            events.Notice($"{module.Name} is optimised and was loaded before the debugger attached, so breakpoints may be missed and locals unavailable. Catch the program as it starts, or use a Debug build.");
        }
        events.ModuleChanged(module, reason);
        Breakpoints.OnLoaded(module);
        pauser.OnLoaded();
    }

    private void OnAttached()
    {
        attaching = false;
        pauser.OnAttached();
        events.Attached();
        if (pauseWhenAttached) loop.Post(() => Pause(0));
    }

    private void OnExit()
    {
        if (target is null) return;
        (target, hasEnded) = (null, true);
        events.Exited();
    }
}
