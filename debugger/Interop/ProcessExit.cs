namespace AttachProxy.Debugger.Interop;

/// <summary>
/// Tells at once when the target ends. Outside Windows the debugging library only polls, and does not notice until the
/// target's parent has reaped it. If this cannot watch the target, that is still there to fall back on.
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
