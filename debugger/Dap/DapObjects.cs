using AttachProxy.Debugger.Breakpoints;

namespace AttachProxy.Debugger.Dap;

/// <summary>
/// Converts the debugger's objects to DAP's JSON. The client chooses whether lines and columns start at 0 or at 1.
/// </summary>
internal sealed class DapObjects
{
    private const int MaxInnerDepth = 10;
    private const int MaxInnerExceptions = 100;

    public int LineShift { get; set; }

    public int ColumnShift { get; set; }

    public static Json Capabilities =>
        new()
        {
            ["supportsConfigurationDoneRequest"] = true,
            ["supportsFunctionBreakpoints"] = true,
            ["supportsConditionalBreakpoints"] = true,
            ["supportsEvaluateForHovers"] = true,
            ["supportsExceptionInfoRequest"] = true,
            ["supportsDelayedStackTraceLoading"] = true,
            ["supportsSetVariable"] = true,
            ["supportsSetExpression"] = true,
            ["supportsCompletionsRequest"] = true,
            ["completionTriggerCharacters"] = new[] { "." },
            ["supportsTerminateRequest"] = true,
            ["exceptionBreakpointFilters"] = new Json[]
            {
                new() { ["filter"] = "all", ["label"] = "All exceptions" },
                new() { ["filter"] = "user-unhandled", ["label"] = "User-unhandled exceptions" },
            },
        };

    public static Json Module(LoadedModule module) =>
        new()
        {
            ["id"] = module.Id,
            ["name"] = module.Name,
            ["path"] = module.Path,
            ["isOptimized"] = module.Symbols is null ? null : !module.IsDebuggable,
            ["isUserCode"] = module.IsUserCode,
            ["symbolFilePath"] = module.Image?.SymbolFile,
            ["symbolStatus"] = module.Symbols is null ? "Symbols not found." : "Symbols loaded.",
        };

    public static Json Exception(ThrownException exception, int depth = 0)
    {
        var fullName = exception.TypeName;
        var namespaceEnd = fullName.Split('<')[0].LastIndexOf('.');
        var inner = exception.InnerExceptions.Take(depth < MaxInnerDepth ? MaxInnerExceptions : 0);
        return new Json
        {
            ["message"] = exception.Message,
            ["typeName"] = fullName[(namespaceEnd + 1)..],
            ["fullTypeName"] = fullName,
            ["baseTypes"] = exception.BaseTypeNames.ToList(),
            ["stackTrace"] = string.Join("\n", exception.Trace.Select(TraceLine)),
            ["innerException"] = inner.Select(each => Exception(each, depth + 1)).ToList(),
        };
    }

    public Json Breakpoint(Breakpoint breakpoint)
    {
        var json = new Json
        {
            ["id"] = breakpoint.Id,
            ["verified"] = breakpoint.Problem is null,
            ["message"] = breakpoint.Problem ?? breakpoint.Note,
            ["line"] = (breakpoint.Request as LineRequest)?.Line + LineShift,
        };
        return WithSource(breakpoint.Statement, json);
    }

    public Json Frame(CodeLocation location, int id)
    {
        var json = new Json
        {
            ["id"] = id,
            ["name"] = location.MethodName,
            ["moduleId"] = location.Module.Id,
            ["line"] = 0,
            ["column"] = 0,
            ["presentationHint"] = location.IsUserCode ? null : "subtle",
        };
        // Leave out the source of a package's frame. Clients open the first frame that has a source, and a package's
        // files are on the machine that built it.
        return WithSource(location.Module.IsUserCode ? location.Statement : null, json);
    }

    private static string TraceLine(CodeLocation location)
    {
        var place = location.Statement is { } statement ? $" in {statement.File}:line {statement.Line}" : "";
        return $"   at {location.MethodName}{place}";
    }

    private Json WithSource(Statement? statement, Json json)
    {
        if (statement is null)
            return json;
        json["source"] = new Json { ["name"] = LineResolver.FileName(statement.File), ["path"] = statement.File };
        json["line"] = statement.Line + LineShift;
        json["column"] = statement.Column + ColumnShift;
        json["endLine"] = statement.EndLine + LineShift;
        json["endColumn"] = statement.EndColumn + ColumnShift;
        return json;
    }
}
