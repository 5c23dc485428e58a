namespace AttachProxy.Debugger.Breakpoints;

internal sealed class Breakpoint(int id, BreakpointRequest request)
{
    public int Id => id;

    public BreakpointRequest Request => request;

    public string? Condition { get; set; }

    public List<CodeLocation> Locations { get; } = [];

    /// <summary>The source of its first location; null while it is unbound.</summary>
    public Statement? Statement => Locations.FirstOrDefault()?.Statement;

    /// <summary>Why it is unbound.</summary>
    public string? Problem { get; set; }

    /// <summary>A statement that it was meant for, and for which the runtime has no place to stop.</summary>
    public Statement? Refused { get; set; }

    /// <summary>What to know about it though it is bound.</summary>
    public string? Note =>
        HasMoved ? $"The breakpoint was moved to line {Statement?.Line}. {NoPlaceAt(Refused!)}" : Limitation;

    /// <summary>Whether the runtime has refused its line, so that it is on another or on none.</summary>
    public bool HasMoved => Refused is not null && Refused.Line != Statement?.Line;

    private string? Limitation =>
        Locations.Select(location => location.Module.Limitation).OfType<string>().FirstOrDefault();

    public static string NoPlaceAt(Statement statement) =>
        $"This Release build has no place to stop on line {statement.Line}; a Debug build has.";
}
