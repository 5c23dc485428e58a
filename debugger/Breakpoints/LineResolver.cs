namespace AttachProxy.Debugger.Breakpoints;

/// <summary>Decides which statements a place in a source file stands for.</summary>
internal static class LineResolver
{
    /// <summary>At most one statement for each method. None if the file has no code at or after the line.</summary>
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

    // A relative path is matched by its end, so a ".." that leads out of it says nothing.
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

    // An initialiser is compiled into every constructor. Within one method, a second copy would be a second stop.
    private static List<Statement> CopiesOf(Statement statement, List<Statement> file) =>
        [.. file.Where(statement.HasSameSource).DistinctBy(copy => copy.Method)];

    // A lambda that starts on the same line as the statement around it yields to that statement.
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

    // A column between two statements means the one that follows.
    private static Statement? AtColumn(List<Statement> file, int line, int column)
    {
        var position = Statement.Position(line, column);
        var candidates = file.FindAll(statement => statement.Line == line && position < statement.End);
        return Innermost(candidates.FindAll(statement => statement.Start <= position))
            ?? candidates.MinBy(statement => statement.Start);
    }

    // The statement that runs on over this line, unless a lambda in it has code further down.
    private static Statement? Continued(List<Statement> file, int line)
    {
        if (Innermost(file.FindAll(statement => statement.Line < line && line <= statement.EndLine)) is not { } around)
            return null;
        return file.Exists(nested => nested.Line > line && nested.End <= around.End) ? null : around;
    }

    private static Statement? Innermost(List<Statement> statements) =>
        statements.OrderByDescending(statement => statement.Start).ThenBy(statement => statement.End).FirstOrDefault();
}
