namespace AttachProxy.Debugger.Breakpoints;

/// <summary>The user's breakpoints, kept bound as modules come and go.</summary>
internal sealed class BreakpointTable(
    ModuleTable modules,
    RuntimeBreakpoints runtimeBreakpoints,
    Action<Breakpoint> onChanged,
    Action<string> warn
)
{
    private readonly List<Breakpoint> breakpoints = [];
    private int lastId;

    /// <summary>
    /// Replaces one group of breakpoints, such as those of a file. Breakpoints that remain keep their ids.
    /// </summary>
    public List<Breakpoint> Replace(
        Predicate<BreakpointRequest> isInGroup,
        List<BreakpointRequest> requests,
        List<string?> conditions
    )
    {
        var previous = breakpoints.FindAll(breakpoint => isInGroup(breakpoint.Request));
        var current = new List<Breakpoint>();
        for (var i = 0; i < requests.Count; i++)
        {
            var breakpoint = previous.Find(candidate => candidate.Request == requests[i]) ?? Create(requests[i]);
            previous.Remove(breakpoint);
            breakpoint.Condition = conditions[i];
            current.Add(breakpoint);
        }

        foreach (var removed in previous)
        {
            removed.Locations.ForEach(runtimeBreakpoints.Remove);
            breakpoints.Remove(removed);
        }
        return current;
    }

    public List<Breakpoint> At(CodeLocation location) =>
        breakpoints.FindAll(breakpoint => breakpoint.Locations.Contains(location));

    /// <summary>Makes packages that have no breakpoints left stop counting as the user's code.</summary>
    public void ReleaseModulesWithoutAny()
    {
        var inUse = breakpoints.SelectMany(breakpoint => breakpoint.Locations).Select(location => location.Module);
        foreach (var module in modules.All.Where(module => module.HasBreakpoint).Except(inUse))
            module.HasBreakpoint = false;
    }

    public void OnLoaded(LoadedModule module)
    {
        if (module.Symbols is null && IsFramework(module))
            return;
        foreach (var breakpoint in breakpoints)
        {
            Bind(breakpoint, module);
            if (UpdateProblem(breakpoint))
                onChanged(breakpoint);
        }
    }

    public void OnUnloaded(LoadedModule module)
    {
        foreach (var breakpoint in breakpoints)
        {
            breakpoint.Locations.FindAll(location => location.Module == module).ForEach(runtimeBreakpoints.Remove);
            breakpoint.Locations.RemoveAll(location => location.Module == module);
            if (UpdateProblem(breakpoint))
                onChanged(breakpoint);
        }
    }

    /// <summary>
    /// Moves the breakpoints at a location that the runtime has refused to the next statement. The runtime reports this
    /// while it compiles the method, so the method has not run yet.
    /// </summary>
    public void OnRefused(CodeLocation location)
    {
        foreach (var breakpoint in At(location))
        {
            breakpoint.Locations.Remove(location);
            runtimeBreakpoints.Remove(location);
            breakpoint.Refused ??= location.Statement;
            BindFrom(breakpoint, location.Module, location.Module.Symbols!.StatementAfter(location.Statement!));
            UpdateProblem(breakpoint);
            WarnIfRefused(breakpoint);
            onChanged(breakpoint);
        }
    }

    private static bool IsFramework(LoadedModule module) =>
        module.Name.Split('.')[0] is "System" or "Microsoft" or "netstandard" or "mscorlib";

    private Breakpoint Create(BreakpointRequest request)
    {
        var breakpoint = new Breakpoint(++lastId, request);
        breakpoints.Add(breakpoint);
        foreach (var module in modules.All)
            Bind(breakpoint, module);
        UpdateProblem(breakpoint);
        WarnIfRefused(breakpoint);
        return breakpoint;
    }

    // A terminal has no margin in which to show that a breakpoint has moved.
    private void WarnIfRefused(Breakpoint breakpoint)
    {
        if (breakpoint is { Request: LineRequest, HasMoved: true, Refused: { } refused })
            warn($"{LineResolver.FileName(refused.File)}: {breakpoint.Problem ?? breakpoint.Note}");
    }

    private void Bind(Breakpoint breakpoint, LoadedModule module)
    {
        if (module.Image is not { Symbols: { } symbols } image)
            return;
        foreach (var statement in breakpoint.Request.Resolve(image, symbols))
            BindFrom(breakpoint, module, statement);
    }

    // Moves on to the next statement until the runtime accepts one. The runtime can stop only where the IL stack is
    // empty, and a Release build may keep values on that stack between statements.
    private void BindFrom(Breakpoint breakpoint, LoadedModule module, Statement? statement)
    {
        for (; statement is not null; statement = module.Symbols!.StatementAfter(statement))
        {
            var location = new CodeLocation(module, statement.Method, statement.Offset);
            if (runtimeBreakpoints.TryAdd(location))
            {
                breakpoint.Locations.Add(location);
                module.HasBreakpoint = true;
                return;
            }
            breakpoint.Refused ??= statement;
        }
    }

    private bool UpdateProblem(Breakpoint breakpoint)
    {
        var before = breakpoint.Problem;
        breakpoint.Problem =
            breakpoint.Locations.Count > 0 ? null
            : breakpoint.Refused is { } refused ? Breakpoint.NoPlaceAt(refused)
            : Explain(breakpoint.Request);
        return breakpoint.Problem != before;
    }

    private string Explain(BreakpointRequest request)
    {
        var candidates = modules.All.Where(module => module.Symbols is not null || !IsFramework(module)).ToList();
        if (candidates.Count == 0)
            return "The breakpoint will be set when its code is loaded.";

        var symbols = candidates.Select(module => module.Symbols).OfType<Pdb>().ToList();
        var reasons = candidates
            .Where(module => module.SymbolProblem is not null)
            .Select(module => $"The symbols of {module.Name} are not used: {module.SymbolProblem}.")
            .ToList();
        if (modules.Entry is { Symbols: null, SymbolProblem: null } entry)
        {
            const string cure = "Build it with <DebugType>portable</DebugType> and keep the PDB beside it.";
            reasons.Add($"{entry.Name} has no symbols. {cure}");
        }
        if (symbols.Count > 0 || reasons.Count == 0)
            reasons.Insert(0, request.ExplainMiss(symbols));
        return string.Join(" ", reasons);
    }
}
