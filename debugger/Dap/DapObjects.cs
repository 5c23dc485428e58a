using AttachProxy.Debugger.Breakpoints;

namespace AttachProxy.Debugger.Dap;

/// <summary>The debugger's things, as DAP describes them. Lines and columns count from wherever the client says.</summary>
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
            ["symbolFilePath"] = module.Image?.SymbolFile,
            ["symbolStatus"] = module.Symbols is null ? "Symbols not found." : "Symbols loaded.",
        };

    public static Json Exception(ThrownException exception, int depth = 0) =>
        new()
        {
            ["message"] = exception.Message,
            ["typeName"] = exception.TypeName[(exception.TypeName.Split('<')[0].LastIndexOf('.') + 1)..],
            ["fullTypeName"] = exception.TypeName,
            ["stackTrace"] = string.Join("\n", exception.Trace.Select(TraceLine)),
            ["innerException"] = exception
                .InnerExceptions.Take(depth < MaxInnerDepth ? MaxInnerExceptions : 0)
                .Select(inner => Exception(inner, depth + 1))
                .ToList(),
        };

    public Json Breakpoint(Breakpoint breakpoint) =>
        WithSource(
            breakpoint.Statement,
            new Json
            {
                ["id"] = breakpoint.Id,
                ["verified"] = breakpoint.Problem is null,
                ["message"] = breakpoint.Problem ?? breakpoint.Note,
                ["line"] = (breakpoint.Request as LineRequest)?.Line + LineShift,
            }
        );

    public Json Frame(CodeLocation location, int id) =>
        WithSource(
            location.Statement,
            new Json
            {
                ["id"] = id,
                ["name"] = location.MethodName,
                ["moduleId"] = location.Module.Id,
                ["line"] = 0,
                ["column"] = 0,
                ["presentationHint"] = location.Module.Symbols is null ? "subtle" : null,
            }
        );

    private static string TraceLine(CodeLocation location) =>
        $"   at {location.MethodName}"
        + (location.Statement is { } statement ? $" in {statement.File}:line {statement.Line}" : "");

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
