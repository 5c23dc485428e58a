namespace AttachProxy.Debugger.Breakpoints;

/// <summary>Decides which statements a place in a source file stands for.</summary>
internal static class LineResolver
{
    /// <summary>At most one statement for each method. None if the file has no code at or after the line.</summary>
    public static List<Statement> Resolve(List<Statement> file, int line, int? column)
    {
        if (column is { } wanted && AtColumn(file, line, wanted) is { } exact)
            return file.FindAll(other => other.Start == exact.Start);
        if (file.Exists(statement => statement.Line == line))
            return StartingOn(file, line);
        if (Continued(file, line) is { } continued)
            return file.FindAll(other => other.Start == continued.Start);

        var next = int.MaxValue;
        foreach (var statement in file)
        {
            if (statement.Line > line)
                next = Math.Min(next, statement.Line);
        }
        return StartingOn(file, next);
    }

    /// <summary>Whether a path from the client means a file in a PDB, which may have been built on another system.</summary>
    public static bool IsSameFile(string built, string requested)
    {
        var comparison = IsWindowsPath(built) ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal;
        var isRelative = !requested.StartsWith('/') && !IsWindowsPath(requested);
        (built, requested) = (built.Replace('\\', '/'), requested.Replace('\\', '/'));
        return built.Equals(requested, comparison) || (isRelative && built.EndsWith('/' + requested, comparison));
    }

    public static string FileName(string path) => path[(Math.Max(path.LastIndexOf('/'), path.LastIndexOf('\\')) + 1)..];

    private static bool IsWindowsPath(string path) => path is [_, ':', ..] or ['\\', ..];

    // A lambda that starts on the same line as the statement around it yields to that statement.
    private static List<Statement> StartingOn(List<Statement> file, int line)
    {
        var onLine = file.FindAll(statement => statement.Line == line);
        var chosen = new List<Statement>();
        foreach (var statement in onLine)
        {
            var isNested = onLine.Exists(outer =>
                outer.Method != statement.Method && outer.Start < statement.Start && statement.End <= outer.End
            );
            if (!isNested && !chosen.Exists(other => other.Method == statement.Method))
                chosen.Add(statement);
        }
        return chosen;
    }

    private static Statement? AtColumn(List<Statement> file, int line, int column)
    {
        var position = Statement.Position(line, column);
        return Innermost(
            file.FindAll(statement => statement.Line == line && statement.Start <= position && position < statement.End)
        );
    }

    // The statement that runs on over this line, unless a lambda in it has code further down.
    private static Statement? Continued(List<Statement> file, int line)
    {
        if (Innermost(file.FindAll(statement => statement.Line < line && line <= statement.EndLine)) is not { } around)
            return null;
        return file.Exists(nested => nested.Line > line && nested.End <= around.End) ? null : around;
    }

    private static Statement? Innermost(List<Statement> statements) =>
        statements.Count == 0 ? null : statements.Aggregate((best, next) => next.Start > best.Start ? next : best);
}
