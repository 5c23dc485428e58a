using System.Runtime.InteropServices;

namespace AttachProxy.Debugger.Interop;

/// <summary>
/// What Linux can tell and the debugging library cannot. On other systems those that only wait do nothing.
/// </summary>
internal static class Linux
{
    private const int PidFdOpen = 434;
    private const int Readable = 1;

    public static void OnProcessExit(int processId, Action action)
    {
        if (SystemCall(PidFdOpen, processId, 0) is >= 0 and var descriptor)
            OnReady((int)descriptor, Readable, action);
    }

    /// <summary>
    /// While the target is stopped nothing is written, so no failed write would tell of a closed output.
    /// </summary>
    public static void OnOutputClosed(Action action)
    {
        // Asked for no events, poll still returns for an error or a hang-up.
        if (OperatingSystem.IsLinux())
            OnReady(1, 0, action);
    }

    /// <summary>
    /// Returns once no thread of a process is still waiting for its turn on a core, or at the deadline.
    /// </summary>
    public static void WaitForThreadsToRun(int processId, long deadline)
    {
        const long turnNanoseconds = 1_000_000;
        if (!OperatingSystem.IsLinux())
            return;
        var firstSeen = new Dictionary<string, long>();
        // A thread may wake one that has just been looked at, so one quiet look is not enough.
        for (var quietLooks = 0; quietLooks < 2 && Environment.TickCount64 < deadline; )
        {
            quietLooks++;
            try
            {
                foreach (var thread in Directory.GetDirectories($"/proc/{processId}/task"))
                {
                    var used = long.Parse(File.ReadAllText($"{thread}/schedstat").Split(' ')[0]);
                    firstSeen.TryAdd(thread, used);
                    if (StatusFields(thread)[0] is "R" or "D" && used - firstSeen[thread] < turnNanoseconds)
                        quietLooks = 0;
                }
            }
            catch (IOException)
            {
                if (!File.Exists($"/proc/{processId}/schedstat"))
                    return;
                quietLooks = 0; // A thread has ended meanwhile.
            }
            Thread.Sleep(3);
        }
    }

    /// <summary>
    /// The fields of a process's or thread's stat file from the third on. The second, a name, may hold spaces.
    /// </summary>
    public static string[] StatusFields(string folder)
    {
        var status = File.ReadAllText($"{folder}/stat");
        return status[(status.LastIndexOf(')') + 2)..].Split(' ');
    }

    /// <summary>
    /// Whether a process has a file of this name open. The name of one that is gone ends in "(deleted)".
    /// </summary>
    public static bool HasOpen(int processId, string fileName) =>
        Directory
            .EnumerateFileSystemEntries($"/proc/{processId}/fd")
            .Select(descriptor => new FileInfo(descriptor).LinkTarget)
            .Any(file => file?.EndsWith(fileName, StringComparison.Ordinal) == true);

    private static void OnReady(int descriptor, int events, Action action) =>
        Background.Run(() =>
        {
            while (Poll([descriptor, events], 1, -1) <= 0)
                Thread.Sleep(1); // A signal interrupted it.
            action();
        });

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(int[] requests, nint count, int timeout);

    [DllImport("libc", EntryPoint = "syscall")]
    private static extern nint SystemCall(nint number, nint first, nint second);
}
