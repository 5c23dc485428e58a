namespace AttachProxy.Debugger;

internal static class Background
{
    /// <summary>Where an error on any thread goes. Left uncaught, it would end the debugger before it had detached.</summary>
    public static Action<Exception>? OnError { get; set; }

    public static void Run(Action action) =>
        new Thread(() =>
        {
            try
            {
                action();
            }
            catch (Exception error)
            {
                OnError?.Invoke(error);
            }
        })
        {
            IsBackground = true,
        }.Start();
}
