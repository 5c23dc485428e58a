namespace AttachProxy.Debugger.Calls;

/// <summary>Nothing was run. What can be read from memory instead may still do.</summary>
internal sealed class CannotRunException(string what, string reason)
    : DebuggerException($"{what} would run code in the target, but {reason}.");

/// <summary>Code that was run in the target threw an exception there.</summary>
internal sealed class CallThrewException(string what, ObjectValue thrown)
    : DebuggerException($"{what} threw {new ThrownException(thrown).Summary}")
{
    public ObjectValue Thrown => thrown;
}
