namespace AttachProxy.Debugger.Control;

/// <param name="CallTimeLimit">How long one call in the target may take before it is aborted.</param>
/// <param name="JustMyCode">Whether steps and exceptions pass over packages that have symbols.</param>
/// <param name="FiltersSteps">Whether a step in passes over properties and operators.</param>
internal sealed record AttachOptions(
    int ProcessId,
    bool RunsCode,
    TimeSpan CallTimeLimit,
    bool JustMyCode,
    bool FiltersSteps
);
