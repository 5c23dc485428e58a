namespace AttachProxy.Debugger;

/// <summary>A failure after which the session can go on. Its message is written for the user.</summary>
internal class DebuggerException(string message) : Exception(message);
