using System.Runtime.InteropServices;

namespace AttachProxy.Container;

/// <summary>
/// Reads /proc. A key is <c>PID-START</c>, a process's id and start time, which unlike a pid alone is never reused.
/// </summary>
internal static class Proc
{
    private const int TicksPerSecond = 100;

    public static readonly string OwnKey = KeyOf(Environment.ProcessId.ToString())!;

    public static IEnumerable<string> Pids() =>
        Directory.EnumerateDirectories("/proc").Select(folder => folder[6..]).Where(name => char.IsDigit(name[0]));

    /// <summary>Null for a process that has ended or is ending.</summary>
    public static string? KeyOf(string pid)
    {
        const int stateField = 0;
        const int flagsField = 6;
        const int startField = 19;
        const long isExiting = 4;
        if (!Directory.Exists($"/proc/{pid}") || Read(pid, "stat") is not { Length: > 0 } stat)
            return null;
        var fields = stat[(stat.LastIndexOf(')') + 2)..].Split(' ');
        var hasEnded = fields[stateField] is "Z" or "X" || (long.Parse(fields[flagsField]) & isExiting) != 0;
        return hasEnded ? null : $"{pid}-{fields[startField]}";
    }

    public static bool IsAlive(string key) => KeyOf(key.Split('-')[0]) == key;

    /// <summary>When the process started, by the clock of <see cref="Environment.TickCount64"/>.</summary>
    public static long StartTimeOf(string key)
    {
        var uptime = double.Parse(File.ReadAllText("/proc/uptime").Split(' ')[0]);
        var age = uptime - (double)long.Parse(key.Split('-')[1]) / TicksPerSecond;
        return Environment.TickCount64 - (long)(age * 1000);
    }

    /// <summary>Returns the process's effective user id (for <c>Uid</c>) or group id (for <c>Gid</c>).</summary>
    public static uint IdOf(string pid, string kind) =>
        Read(pid, "status").Split('\n').FirstOrDefault(line => line.StartsWith($"{kind}:")) is { } ids
            ? uint.Parse(ids.Split('\t')[2])
            : 0;

    public static string Read(string pid, string name) =>
        Files.Try(() => File.ReadAllText($"/proc/{pid}/{name}")) ?? "";

    public static string Link(string pid, string name) =>
        Files.Try(() => new FileInfo($"/proc/{pid}/{name}").LinkTarget) ?? "";

    /// <summary>
    /// Runs the action with this thread's file system ids set to the given user and group. In a container, even root
    /// cannot otherwise read the /proc files of another user's process. For anyone but root this changes nothing.
    /// </summary>
    public static T AsUser<T>(uint user, uint group, Func<T> action)
    {
        var ownGroup = SetFileSystemGroup(group);
        var ownUser = SetFileSystemUser(user);
        try
        {
            return action();
        }
        finally
        {
            SetFileSystemUser(ownUser);
            SetFileSystemGroup(ownGroup);
        }
    }

    [DllImport("libc", EntryPoint = "setfsuid")]
    private static extern uint SetFileSystemUser(uint user);

    [DllImport("libc", EntryPoint = "setfsgid")]
    private static extern uint SetFileSystemGroup(uint group);
}
