namespace AttachProxy.Debugger.Breakpoints;

/// <summary>Decides which statements a place in a source file stands for.</summary>
internal static class LineResolver
{
    /// <summary>
    /// Returns at most one statement for each method, and none if the file has no code at or after the line.
    /// </summary>
    public static List<Statement> Resolve(List<Statement> file, int line, int? column)
    {
        if (column is { } wanted && AtColumn(file, line, wanted) is { } exact)
            return CopiesOf(exact, file);
        if (file.Exists(statement => statement.Line == line))
            return StartingOn(file, line);
        if (Continued(file, line) is { } continued)
            return CopiesOf(continued, file);
        var next = file.Where(statement => statement.Line > line).MinBy(statement => statement.Start);
        return next is null ? [] : CopiesOf(next, file);
    }

    /// <summary>Whether a client's path means a file in a PDB, which may have been built on another system.</summary>
    public static bool IsSameFile(string built, string requested)
    {
        var comparison = IsWindowsPath(built) ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal;
        var isRelative = !requested.StartsWith('/') && !IsWindowsPath(requested);
        (built, requested) = (Normalize(built), Normalize(requested));
        return built.Equals(requested, comparison) || (isRelative && built.EndsWith('/' + requested, comparison));
    }

    public static string FileName(string path) => path[(path.AsSpan().LastIndexOfAny('/', '\\') + 1)..];

    // A relative path is matched by its end, so a leading ".." adds nothing and is dropped.
    private static string Normalize(string path)
    {
        var parts = new List<string>();
        foreach (var part in path.Split('/', '\\'))
        {
            if (part is not ("." or ".."))
                parts.Add(part);
            else if (part == ".." && parts.Count > 0)
                parts.RemoveAt(parts.Count - 1);
        }
        return string.Join('/', parts);
    }

    private static bool IsWindowsPath(string path) => path is [_, ':', ..] or ['\\', ..];

    // A field initialiser is compiled into every constructor, so one statement can have several copies. Only one copy
    // in each method is taken, since a second would stop again.
    private static List<Statement> CopiesOf(Statement statement, List<Statement> file) =>
        [.. file.Where(statement.HasSameSource).DistinctBy(copy => copy.Method)];

    // If a lambda starts on the same line as the statement that contains it, only the outer statement is chosen.
    private static List<Statement> StartingOn(List<Statement> file, int line)
    {
        var onLine = file.FindAll(statement => statement.Line == line);
        var chosen = new List<Statement>();
        foreach (var statement in onLine)
        {
            var isNested = onLine.Exists(outer => outer.Method != statement.Method && Encloses(outer, statement));
            if (!isNested && !chosen.Exists(other => other.Method == statement.Method))
                chosen.Add(statement);
        }
        return chosen;
    }

    private static bool Encloses(Statement outer, Statement inner) =>
        outer.Start < inner.Start && inner.End <= outer.End;

    // A column between two statements selects the later statement.
    private static Statement? AtColumn(List<Statement> file, int line, int column)
    {
        var position = Statement.Position(line, column);
        var candidates = file.FindAll(statement => statement.Line == line && position < statement.End);
        return Innermost(candidates.FindAll(statement => statement.Start <= position))
            ?? candidates.MinBy(statement => statement.Start);
    }

    // Finds the statement that starts above the line and extends over it. Returns null if a lambda in that statement
    // has code below the line, since the breakpoint then belongs in the lambda.
    private static Statement? Continued(List<Statement> file, int line)
    {
        if (Innermost(file.FindAll(statement => statement.Line < line && line <= statement.EndLine)) is not { } around)
            return null;
        return file.Exists(nested => nested.Line > line && nested.End <= around.End) ? null : around;
    }

    private static Statement? Innermost(List<Statement> statements) =>
        statements.OrderByDescending(statement => statement.Start).ThenBy(statement => statement.End).FirstOrDefault();
}
