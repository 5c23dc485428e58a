namespace AttachProxy.Debugger;

/// <summary>A failure that leaves the session sound, with a message fit for the user.</summary>
internal class DebuggerException(string message) : Exception(message);
