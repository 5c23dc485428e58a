namespace AttachProxy.Debugger.Calls;

/// <summary>
/// A call was refused before any code ran. The catcher may still be able to read the value from memory.
/// </summary>
internal sealed class CannotRunException(string what, string reason)
    : DebuggerException($"{what} would run code in the target, but {reason}.");

/// <summary>Code that was run in the target threw an exception there.</summary>
internal sealed class CallThrewException(string what, ObjectValue thrown)
    : DebuggerException($"{what} threw {new ThrownException(thrown).Summary}")
{
    public ObjectValue Thrown => thrown;
}
