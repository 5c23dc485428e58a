namespace AttachProxy.Container;

/// <summary>What the proxy waits for, and so which processes are given the hook.</summary>
internal enum Interest
{
    None,

    /// <summary>A suspended runtime is given the hook and then resumed.</summary>
    Starts,

    /// <summary>A running process is given the hook too, so that it reports the assemblies that it loads.</summary>
    Loads,
}

/// <summary>The .NET processes of the container.</summary>
internal sealed class ProcessTable(Home home)
{
    private const int ScanEveryMilliseconds = 100;

    /// <summary>
    /// A process that has not loaded .NET within this time is no longer checked, unless its command line changes.
    /// </summary>
    private const int LoadingMilliseconds = 10_000;

    private readonly Dictionary<string, DotnetProcess> found = [];
    private Dictionary<string, (string Command, long Since)> others = [];
    private long nextScan;

    public Interest Interest { get; set; }

    /// <param name="waiting">The processes that have announced themselves, and so are known to run .NET.</param>
    public List<DotnetProcess> Scan(List<string> waiting, bool isUrgent)
    {
        if (isUrgent || Environment.TickCount64 >= nextScan || !waiting.All(found.ContainsKey))
        {
            nextScan = Environment.TickCount64 + ScanEveryMilliseconds;
            Refresh(waiting);
            foreach (var process in found.Values)
                process.GiveHookIfWanted(Interest);
        }
        return [.. found.Values];
    }

    /// <summary>
    /// Waits for the runtimes that were told to load the hook, and returns whether they all have. The hook's file must
    /// not be removed until then.
    /// </summary>
    public bool AwaitHookLoads()
    {
        while (found.Values.Any(process => process.MayYetLoadHook && process.IsExpected))
            Thread.Sleep(ScanEveryMilliseconds);
        return !found.Values.Any(process => process.MayYetLoadHook);
    }

    private void Refresh(List<string> waiting)
    {
        var keys = Proc.Pids().Select(Proc.KeyOf).OfType<string>().Where(key => key != Proc.OwnKey).ToHashSet();
        foreach (var ended in found.Keys.Except(keys).ToArray())
            found.Remove(ended);

        var (earlier, now) = (others, Environment.TickCount64);
        others = [];
        foreach (var key in keys.Except(found.Keys).ToArray())
        {
            var command = Proc.Read(key.Split('-')[0], "cmdline");
            var since = earlier.TryGetValue(key, out var seen) && seen.Command == command ? seen.Since : now;
            var isWorthALook = now - since < LoadingMilliseconds && !command.Contains("/.attach-proxy/session-");
            var isWaiting = waiting.Contains(key);
            if ((isWaiting || isWorthALook) && DotnetProcess.Identify(key, home, isWaiting) is { } process)
                found.Add(key, process);
            else
                others.Add(key, (command, since));
        }
    }
}
