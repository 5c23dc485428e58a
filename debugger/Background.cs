namespace AttachProxy.Debugger;

internal static class Background
{
    /// <summary>
    /// Receives the exceptions of background threads. An uncaught exception would end the debugger before it has
    /// detached.
    /// </summary>
    public static Action<Exception>? OnError { get; set; }

    public static void Run(Action action)
    {
        var thread = new Thread(() => RunAndReport(action)) { IsBackground = true };
        thread.Start();
    }

    private static void RunAndReport(Action action)
    {
        try
        {
            action();
        }
        catch (Exception error)
        {
            OnError?.Invoke(error);
        }
    }
}
