namespace AttachProxy.Debugger;

internal static class Background
{
    /// <summary>Where an error on any thread goes. Uncaught, it would end the debugger before its detach.</summary>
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
