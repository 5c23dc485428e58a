namespace AttachProxy.Debugger.Interop;

/// <summary>
/// Reports at once when the target ends. Outside Windows the debugging library only polls, and notices nothing until
/// the target's parent has reaped it. That polling remains as the fallback if this class cannot watch the target.
/// </summary>
internal static class ProcessExit
{
    public static void Watch(int processId, Action onExit)
    {
        if (OperatingSystem.IsLinux())
            Linux.OnProcessExit(processId, onExit);
        if (!OperatingSystem.IsMacOS())
            return;
        Background.Run(() =>
        {
            if (new MacProcess(processId).WaitForExit())
                onExit();
        });
    }
}
