using AttachProxy.Debugger.Breakpoints;
using AttachProxy.Debugger.Control;

namespace AttachProxy.Debugger.Dap;

/// <summary>Answers the requests that say where the target is to stop.</summary>
internal sealed class BreakpointRequests(Debuggee debuggee, DapObjects dapObjects)
{
    public Json SetLines(Arguments arguments)
    {
        var file = arguments.Child("source").Text("path");
        return Replace(arguments, request => request is LineRequest line && line.File == file, ReadPlace);

        LineRequest ReadPlace(Arguments item)
        {
            var line = item.Number("line") - dapObjects.LineShift;
            var column = item.OptionalNumber("column") - dapObjects.ColumnShift;
            return new LineRequest(file, line, column);
        }
    }

    public Json SetFunctions(Arguments arguments) =>
        Replace(arguments, request => request is FunctionRequest, item => new FunctionRequest(item.Text("name")));

    public Json SetExceptionFilters(Arguments arguments)
    {
        var filters = arguments.List("filters").ConvertAll(filter => filter.AsText("filters"));
        filters.AddRange(arguments.List("filterOptions").ConvertAll(option => option.Text("filterId")));
        debuggee.Exceptions.OnThrown = filters.Contains("all");
        debuggee.Exceptions.OnUserUnhandled = filters.Contains("user-unhandled");
        return [];
    }

    private Json Replace(
        Arguments arguments,
        Predicate<BreakpointRequest> isInGroup,
        Converter<Arguments, BreakpointRequest> toRequest
    )
    {
        var items = arguments.List("breakpoints");
        var requests = items.ConvertAll(toRequest);
        var conditions = items.ConvertAll(item => item.OptionalText("condition"));
        var breakpoints = new List<Breakpoint>();
        void Apply() => breakpoints = debuggee.Breakpoints.Replace(isInGroup, requests, conditions);
        if (!debuggee.TryWhileStopped(Apply))
            throw new CorDebugException(HResult.ProcessTerminated);
        return new Json { ["breakpoints"] = breakpoints.ConvertAll(dapObjects.Breakpoint) };
    }
}
