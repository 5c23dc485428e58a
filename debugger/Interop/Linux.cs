using System.Runtime.InteropServices;

namespace AttachProxy.Debugger.Interop;

/// <summary>
/// Asks Linux for what the debugging library cannot tell. On other systems, OnOutputClosed and WaitForThreadsToRun do
/// nothing.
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
    /// Calls the action when standard output is closed. A failed write cannot be relied on to show that, because
    /// nothing is written while the target is stopped.
    /// </summary>
    public static void OnOutputClosed(Action action)
    {
        // Even when asked for no events, poll returns on an error or a hang-up.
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
        // A thread may wake another that has just been checked, so two passes in a row must find no waiting thread.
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
    /// Returns the fields of a process's or thread's stat file, starting with the third. The second field is a name,
    /// which may contain spaces.
    /// </summary>
    public static string[] StatusFields(string folder)
    {
        var status = File.ReadAllText($"{folder}/stat");
        return status[(status.LastIndexOf(')') + 2)..].Split(' ');
    }

    /// <summary>
    /// Whether the process has a file of this name open. Deleted files do not match, since their links end in
    /// "(deleted)".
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
                Thread.Sleep(1); // A signal interrupted poll.
            action();
        });

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(int[] requests, nint count, int timeout);

    [DllImport("libc", EntryPoint = "syscall")]
    private static extern nint SystemCall(nint number, nint first, nint second);
}
