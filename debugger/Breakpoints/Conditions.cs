using AttachProxy.Debugger.Expressions;

namespace AttachProxy.Debugger.Breakpoints;

internal static class Conditions
{
    /// <summary>A condition that cannot be evaluated holds, and says why: a missed stop would hide the mistake.</summary>
    public static bool Holds(Breakpoint breakpoint, CorThread thread, ModuleTable modules, Action<string> warn)
    {
        if (string.IsNullOrWhiteSpace(breakpoint.Condition)) return true;
        try
        {
            var evaluator = new Evaluator(Frame.AllOf(thread, modules).FirstOrDefault(), thread, modules);
            return Operators.Truth(evaluator.Evaluate(breakpoint.Condition));
        }
        catch (DebuggerException error)
        {
            warn($"Stopped because the condition '{breakpoint.Condition}' could not be evaluated. {error.Message}");
            return true;
        }
    }
}
