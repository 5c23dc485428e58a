using System.Globalization;
using System.Runtime.InteropServices;

namespace AttachProxy.Debugger.Interop;

/// <summary>
/// Outside Windows, .NET 8 cannot stop a thread for a debugger while the thread is in a loop without calls. The garbage
/// collector stops such a thread with a signal, which later runtimes also use for debuggers. On Linux, this class sends
/// that signal. On macOS it cannot, because the runtime accepts the signal only from the target itself.
/// </summary>
internal static class BusyThreads
{
    private const int PatienceMilliseconds = 200;
    private const int SentByQueue = -1;

    /// <summary>Calls <c>stop</c>, and signals the target's running threads if that call takes long.</summary>
    public static bool InterruptDuring(int processId, Func<bool> stop)
    {
        if (!OperatingSystem.IsLinux())
            return stop();
        var stopped = new ManualResetEventSlim();
        Background.Run(() =>
        {
            while (!stopped.Wait(PatienceMilliseconds))
                Interrupt(processId);
        });
        var result = stop();
        stopped.Set();
        return result;
    }

    private static void Interrupt(int processId)
    {
        try
        {
            // A signal that has no handler would kill the target.
            var signal = FirstRealTimeSignal();
            if (!HasHandler(processId, signal))
                return;

            // This is a siginfo_t. The runtime ignores the signal unless it names the target itself as the sender.
            var information = new int[32];
            (information[0], information[2], information[4]) = (signal, SentByQueue, processId);
            var queueSignalForThread = RuntimeInformation.ProcessArchitecture == Architecture.X64 ? 297 : 240;
            foreach (var thread in Directory.GetDirectories($"/proc/{processId}/task").Where(IsRunning))
                SystemCall(queueSignalForThread, processId, int.Parse(Path.GetFileName(thread)), signal, information);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The target or one of its threads has ended.
        }
    }

    private static bool HasHandler(int processId, int signal)
    {
        const string label = "SigCgt:";
        var lines = File.ReadLines($"/proc/{processId}/status");
        var mask = lines.First(line => line.StartsWith(label, StringComparison.Ordinal))[label.Length..];
        return ((ulong.Parse(mask, NumberStyles.HexNumber) >> (signal - 1)) & 1) == 1;
    }

    private static bool IsRunning(string thread) => Linux.StatusFields(thread)[0] == "R";

    [DllImport("libc", EntryPoint = "__libc_current_sigrtmin")]
    private static extern int FirstRealTimeSignal();

    [DllImport("libc", EntryPoint = "syscall")]
    private static extern nint SystemCall(nint number, nint process, nint thread, nint signal, int[] information);
}
