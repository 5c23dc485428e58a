using AttachProxy.Debugger.Calls;
using AttachProxy.Debugger.Expressions;

namespace AttachProxy.Debugger.Breakpoints;

internal static class Conditions
{
    /// <summary>
    /// Whether the breakpoint should stop. If its condition cannot be evaluated, this warns and returns true, because
    /// not stopping would hide the mistake.
    /// </summary>
    public static bool Holds(Breakpoint breakpoint, Func<Caller> createCaller, Action<string> warn)
    {
        if (string.IsNullOrWhiteSpace(breakpoint.Condition))
            return true;
        try
        {
            return Operators.Truth(Evaluator.InFrame(createCaller()).Evaluate(breakpoint.Condition));
        }
        catch (Exception error) when (error is not CorDebugException { Code: HResult.ProcessTerminated })
        {
            warn($"Stopped because the condition '{breakpoint.Condition}' could not be evaluated. {error.Message}");
            return true;
        }
    }
}
