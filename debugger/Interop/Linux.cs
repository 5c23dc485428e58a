using System.Runtime.InteropServices;

namespace AttachProxy.Debugger.Interop;

/// <summary>Two things that Linux can report the moment they happen. Elsewhere they are found out later.</summary>
internal static class Linux
{
    private const int PidFdOpen = 434;
    private const int Readable = 1;

    /// <summary>The debugging library only polls, and does not notice until the target's parent has reaped it.</summary>
    public static void OnProcessExit(int processId, Action action)
    {
        if (OperatingSystem.IsLinux() && SystemCall(PidFdOpen, processId, 0) is >= 0 and var descriptor) OnReady((int)descriptor, Readable, action);
    }

    /// <summary>While the target is stopped nothing is written, so no failed write would tell of a closed output.</summary>
    public static void OnOutputClosed(Action action)
    {
        // Asked for no events, poll still returns for an error or a hang-up.
        if (OperatingSystem.IsLinux()) OnReady(1, 0, action);
    }

    private static void OnReady(int descriptor, int events, Action action) => Background.Run(() =>
    {
        while (Poll([descriptor, events], 1, -1) <= 0) Thread.Sleep(1); // A signal interrupted it.
        action();
    });

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(int[] requests, nint count, int timeout);

    [DllImport("libc", EntryPoint = "syscall")]
    private static extern nint SystemCall(nint number, nint first, nint second);
}
