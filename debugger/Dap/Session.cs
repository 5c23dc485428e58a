using AttachProxy.Debugger.Breakpoints;
using AttachProxy.Debugger.Control;
using AttachProxy.Debugger.Stepping;

namespace AttachProxy.Debugger.Dap;

/// <summary>Turns requests into commands for the debuggee, and what happens to it into events. Main loop only.</summary>
internal sealed class Session : IDebugEvents
{
    private const int DefaultRunCodeTimeout = 3000;

    private readonly Connection connection;
    private readonly WorkQueue loop;
    private readonly Queue<Request> waiting = new();
    private readonly DapObjects dapObjects = new();
    private readonly Debuggee debuggee;
    private readonly Handles handles;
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
        connection.SendEvent(
            "stopped",
            new Json
            {
                ["reason"] = stop.Reason,
                ["threadId"] = stop.ThreadId,
                ["allThreadsStopped"] = true,
                ["hitBreakpointIds"] = stop.Breakpoints?.ConvertAll<object>(breakpoint => breakpoint.Id),
                ["text"] = stop.Text,
            }
        );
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

    public void BreakpointChanged(Breakpoint breakpoint) =>
        connection.SendEvent(
            "breakpoint",
            new Json { ["reason"] = "changed", ["breakpoint"] = dapObjects.Breakpoint(breakpoint) }
        );

    public void TargetOutput(string text) =>
        connection.SendEvent("output", new Json { ["category"] = "stdout", ["output"] = text });

    public void Notice(string message) =>
        connection.SendEvent("output", new Json { ["category"] = "console", ["output"] = message + "\n" });

    // The runtime must not be disturbed in the middle of an attach, so requests wait for its end.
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

    /// <summary>Answers a request, and gives what must come after the answer because it causes events.</summary>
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
            case "next" or "stepIn" or "stepOut":
                debuggee.BeginStep(
                    arguments.Number("threadId"),
                    request.Command switch
                    {
                        "next" => StepKind.Over,
                        "stepIn" => StepKind.In,
                        _ => StepKind.Out,
                    }
                );
                connection.Respond(request);
                return debuggee.Continue;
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

    private Json Answer(string command, Arguments arguments) =>
        command switch
        {
            "setBreakpoints" => SetLineBreakpoints(arguments.Child("source").Text("path"), arguments),
            "setFunctionBreakpoints" => SetBreakpoints(
                arguments,
                request => request is FunctionRequest,
                item => new FunctionRequest(item.Text("name"))
            ),
            "setExceptionBreakpoints" => SetExceptionFilters(arguments),
            "threads" => stacks.Threads(),
            "stackTrace" => stacks.StackTrace(arguments),
            "exceptionInfo" => stacks.ExceptionInfo(arguments),
            "scopes" => Inspect(values.Scopes, arguments),
            "variables" => Inspect(values.Variables, arguments),
            "evaluate" => Inspect(values.Evaluate, arguments),
            "setVariable" => Inspect(values.SetVariable, arguments),
            "setExpression" => Inspect(values.SetExpression, arguments),
            "completions" => Inspect(values.Completions, arguments),
            _ => throw new DebuggerException(
                $"The built-in debugger does not support '{command}'. If you need it, try netcoredbg."
            ),
        };

    // A target can hold anything, and a value that trips the debugger is no reason to end the session.
    private static Json Inspect(Func<Arguments, Json> answer, Arguments arguments)
    {
        try
        {
            return answer(arguments);
        }
        catch (Exception error) when (error is not DebuggerException)
        {
            // Sorting wraps what a comparison throws.
            throw error.InnerException as DebuggerException
                ?? new DebuggerException(
                    $"The built-in debugger failed on this. {error.GetType().Name}: {error.Message}"
                );
        }
    }

    private static AttachOptions ReadOptions(Arguments arguments)
    {
        var timeLimit = arguments.OptionalNumber("runCodeTimeout") ?? DefaultRunCodeTimeout;
        if (timeLimit <= 0)
            throw new DebuggerException(
                $"Expected 'runCodeTimeout' to be a number of milliseconds above 0, but got {timeLimit}."
            );
        return new AttachOptions(
            arguments.Number("processId"),
            arguments.OptionalTruth("runCode") ?? true,
            TimeSpan.FromMilliseconds(timeLimit)
        );
    }

    // Whichever of attach and configurationDone comes second carries the outcome. After a failure both come again.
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

    private Json SetLineBreakpoints(string file, Arguments arguments) =>
        SetBreakpoints(
            arguments,
            request => request is LineRequest line && line.File == file,
            item => new LineRequest(
                file,
                item.Number("line") - dapObjects.LineShift,
                item.OptionalNumber("column") - dapObjects.ColumnShift
            )
        );

    private Json SetBreakpoints(
        Arguments arguments,
        Predicate<BreakpointRequest> isInGroup,
        Converter<Arguments, BreakpointRequest> toRequest
    )
    {
        var items = arguments.List("breakpoints");
        var requests = items.ConvertAll(toRequest);
        var conditions = items.ConvertAll(item => item.OptionalText("condition"));
        var breakpoints = new List<Breakpoint>();
        if (
            !debuggee.TryWhileStopped(() => breakpoints = debuggee.Breakpoints.Replace(isInGroup, requests, conditions))
        )
        {
            throw new CorDebugException(HResult.ProcessTerminated);
        }
        return new Json { ["breakpoints"] = breakpoints.ConvertAll(dapObjects.Breakpoint) };
    }

    private Json SetExceptionFilters(Arguments arguments)
    {
        var filters = arguments.List("filters").ConvertAll(filter => filter.AsText("filters"));
        filters.AddRange(arguments.List("filterOptions").ConvertAll(option => option.Text("filterId")));
        debuggee.Exceptions.OnThrown = filters.Contains("all");
        debuggee.Exceptions.OnUserUnhandled = filters.Contains("user-unhandled");
        return [];
    }
}
