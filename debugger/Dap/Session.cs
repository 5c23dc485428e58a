using AttachProxy.Debugger.Breakpoints;
using AttachProxy.Debugger.Control;
using AttachProxy.Debugger.Stepping;

namespace AttachProxy.Debugger.Dap;

/// <summary>
/// Turns DAP requests into commands for the debuggee, and reports what happens there as DAP events. Use it only on the
/// main loop.
/// </summary>
internal sealed class Session : IDebugEvents
{
    private const int DefaultRunCodeTimeout = 3000;

    private readonly Connection connection;
    private readonly WorkQueue loop;
    private readonly Queue<Request> waiting = new();
    private readonly DapObjects dapObjects = new();
    private readonly Debuggee debuggee;
    private readonly Handles handles;
    private readonly BreakpointRequests breakpoints;
    private readonly StackRequests stacks;
    private readonly ValueRequests values;
    private AttachOptions? options;
    private bool configured;
    private Request? awaitingAttach;

    public Session(Connection connection, WorkQueue loop)
    {
        this.connection = connection;
        this.loop = loop;
        debuggee = new Debuggee(loop, this);
        handles = new Handles(debuggee);
        breakpoints = new BreakpointRequests(debuggee, dapObjects);
        stacks = new StackRequests(debuggee, handles, dapObjects);
        values = new ValueRequests(debuggee, handles, dapObjects);
    }

    public bool HasTargetEnded => debuggee.HasEnded;

    public void Handle(Request request)
    {
        waiting.Enqueue(request);
        HandleWaiting();
    }

    /// <summary>Safe to call from any thread.</summary>
    public void PrepareToDetach() => debuggee.PrepareToDetach();

    public void Detach()
    {
        debuggee.Detach();
        const string message = "The debugger has detached.";
        FailAttach(message);
        while (waiting.TryDequeue(out var request))
            connection.Fail(request, message);
    }

    public void Attached()
    {
        connection.Respond(awaitingAttach!);
        awaitingAttach = null;
        loop.Post(HandleWaiting);
    }

    public void Stopped(Stop stop)
    {
        handles.OnStopped(stop.ThreadId);
        var body = new Json
        {
            ["reason"] = stop.Reason,
            ["threadId"] = stop.ThreadId,
            ["allThreadsStopped"] = true,
            ["hitBreakpointIds"] = stop.Breakpoints?.ConvertAll<object>(breakpoint => breakpoint.Id),
            ["text"] = stop.Text,
        };
        connection.SendEvent("stopped", body);
    }

    // There is no "exited" event: it must carry the exit code, which only the target's parent can learn.
    public void Exited()
    {
        FailAttach("The target ended before the debugger had attached.");
        connection.SendEvent("terminated");
        HandleWaiting();
    }

    public void ThreadChanged(int id, bool started) =>
        connection.SendEvent("thread", new Json { ["reason"] = started ? "started" : "exited", ["threadId"] = id });

    public void ModuleChanged(LoadedModule module, string reason) =>
        connection.SendEvent("module", new Json { ["reason"] = reason, ["module"] = DapObjects.Module(module) });

    public void BreakpointChanged(Breakpoint breakpoint)
    {
        var body = new Json { ["reason"] = "changed", ["breakpoint"] = dapObjects.Breakpoint(breakpoint) };
        connection.SendEvent("breakpoint", body);
    }

    public void TargetOutput(string text) =>
        connection.SendEvent("output", new Json { ["category"] = "stdout", ["output"] = text });

    public void Notice(string message) =>
        connection.SendEvent("output", new Json { ["category"] = "console", ["output"] = message + "\n" });

    // The runtime must not be disturbed during an attach, so requests are queued until the attach has finished.
    private void HandleWaiting()
    {
        while (awaitingAttach is null && waiting.TryDequeue(out var request))
        {
            Action? afterwards;
            try
            {
                afterwards = Dispatch(request);
            }
            catch (Exception error)
            {
                connection.Fail(request, error.Message);
                if (error is DebuggerException)
                    continue;
                throw;
            }
            afterwards?.Invoke();
        }
    }

    /// <summary>Answers a request. Returns any work that causes events, since that must follow the response.</summary>
    private Action? Dispatch(Request request)
    {
        var arguments = request.Arguments;
        switch (request.Command)
        {
            case "initialize":
                dapObjects.LineShift = arguments.OptionalTruth("linesStartAt1") == false ? -1 : 0;
                dapObjects.ColumnShift = arguments.OptionalTruth("columnsStartAt1") == false ? -1 : 0;
                connection.Respond(request, DapObjects.Capabilities);
                return () => connection.SendEvent("initialized");
            case "attach":
                options = ReadOptions(arguments);
                AttachIfReady(request);
                return null;
            case "configurationDone":
                configured = true;
                AttachIfReady(request);
                return null;
            case "next":
                return Step(request, StepKind.Over);
            case "stepIn":
                return Step(request, StepKind.In);
            case "stepOut":
                return Step(request, StepKind.Out);
            case "continue":
                connection.Respond(request, new Json { ["allThreadsContinued"] = true });
                return debuggee.Continue;
            case "pause":
                var thread = arguments.OptionalNumber("threadId") ?? 0;
                connection.Respond(request);
                return () => debuggee.Pause(thread);
            default:
                connection.Respond(request, Answer(request.Command, arguments));
                return null;
        }
    }

    private Action Step(Request request, StepKind kind)
    {
        debuggee.BeginStep(request.Arguments.Number("threadId"), kind);
        connection.Respond(request);
        return debuggee.Continue;
    }

    private Json Answer(string command, Arguments arguments) =>
        command switch
        {
            "setBreakpoints" => breakpoints.SetLines(arguments),
            "setFunctionBreakpoints" => breakpoints.SetFunctions(arguments),
            "setExceptionBreakpoints" => breakpoints.SetExceptionFilters(arguments),
            "threads" => stacks.Threads(),
            "stackTrace" => stacks.StackTrace(arguments),
            "exceptionInfo" => stacks.ExceptionInfo(arguments),
            "scopes" => Inspect(values.Scopes, arguments),
            "variables" => Inspect(values.Variables, arguments),
            "evaluate" => Inspect(values.Evaluate, arguments),
            "setVariable" => Inspect(values.SetVariable, arguments),
            "setExpression" => Inspect(values.SetExpression, arguments),
            "completions" => Inspect(values.Completions, arguments),
            _ => throw new DebuggerException($"The built-in debugger does not support '{command}'."),
        };

    // A target can hold any data, and a value that exposes a bug in the debugger should not end the session.
    private static Json Inspect(Func<Arguments, Json> answer, Arguments arguments)
    {
        try
        {
            return answer(arguments);
        }
        catch (Exception error) when (error is not DebuggerException)
        {
            // Sorting wraps an exception from the comparer in another exception.
            if (error.InnerException is DebuggerException cause)
                throw cause;
            var fault = $"{error.GetType().Name}: {error.Message}";
            throw new DebuggerException($"The built-in debugger failed on this. {fault}");
        }
    }

    private static AttachOptions ReadOptions(Arguments arguments)
    {
        var timeLimit = arguments.OptionalNumber("runCodeTimeout") ?? DefaultRunCodeTimeout;
        if (timeLimit <= 0)
            throw arguments.Wrong("runCodeTimeout", "a number of milliseconds above 0");
        return new AttachOptions(
            ProcessId: arguments.Number("processId"),
            RunsCode: arguments.OptionalTruth("runCode") ?? true,
            CallTimeLimit: TimeSpan.FromMilliseconds(timeLimit),
            JustMyCode: arguments.OptionalTruth("justMyCode") ?? true,
            FiltersSteps: arguments.OptionalTruth("enableStepFiltering") ?? true
        );
    }

    // The attach starts once both attach and configurationDone have arrived, and the response to the later request
    // reports the outcome. After a failure, the client must send both again.
    private void AttachIfReady(Request request)
    {
        if (!configured || options is not { } given)
        {
            connection.Respond(request);
            return;
        }
        (configured, options) = (false, null);
        debuggee.Attach(given);
        awaitingAttach = request;
    }

    private void FailAttach(string message)
    {
        if (awaitingAttach is not null)
            connection.Fail(awaitingAttach, message);
        awaitingAttach = null;
    }
}
