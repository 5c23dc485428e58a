namespace AttachProxy.Debugger.Breakpoints;

internal sealed class Breakpoint(int id, BreakpointRequest request)
{
    public int Id => id;

    public BreakpointRequest Request => request;

    public string? Condition { get; set; }

    public List<CodeLocation> Locations { get; } = [];

    /// <summary>The statement at the breakpoint's first location. Null while the breakpoint is unbound.</summary>
    public Statement? Statement => Locations.FirstOrDefault()?.Statement;

    /// <summary>Why the breakpoint is unbound. Null if it is bound.</summary>
    public string? Problem { get; set; }

    /// <summary>The first statement at which the runtime refused to set this breakpoint, if there is one.</summary>
    public Statement? Refused { get; set; }

    /// <summary>A warning for the user about a bound breakpoint: it has moved, or its module is optimised.</summary>
    public string? Note =>
        HasMoved ? $"The breakpoint was moved to line {Statement?.Line}. {NoPlaceAt(Refused!)}" : Limitation;

    /// <summary>
    /// Whether the runtime refused the requested line, so that the breakpoint is on another line or is unbound.
    /// </summary>
    public bool HasMoved => Refused is not null && Refused.Line != Statement?.Line;

    private string? Limitation =>
        Locations.Select(location => location.Module.Limitation).OfType<string>().FirstOrDefault();

    public static string NoPlaceAt(Statement statement) =>
        $"This Release build has no place to stop on line {statement.Line}; a Debug build has.";
}
