using System.Text.Json.Nodes;

namespace AttachProxy.Container;

/// <summary>One .NET process in the container, and the steps that make it run the startup hook.</summary>
internal sealed class DotnetProcess
{
    /// <summary>Under emulation on a busy machine, a runtime takes many seconds to reach the hook.</summary>
    private const int ReachHookMilliseconds = 15_000;
    private const int OfferMilliseconds = 3_000;

    private readonly Home home;
    private readonly string key;
    private readonly string pid;
    private readonly uint user;
    private readonly uint group;
    private string executable = "";
    private string program = "";
    private string[] arguments = [];
    private string[] variables = [];
    private bool hasHooksOff;
    private bool isSuspended;
    private bool wasGivenHook;
    private bool isHookedLate;
    private bool hasLoadedHook;
    private long expectedUntil;

    private DotnetProcess(string key, Home home)
    {
        (this.key, this.home, pid) = (key, home, key.Split('-')[0]);
        (user, group) = (Proc.IdOf(pid, "Uid"), Proc.IdOf(pid, "Gid"));
    }

    /// <summary>
    /// Whether the process is expected to reach the hook soon. Attaching before then would wrongly report that the
    /// process cannot be held.
    /// </summary>
    public bool IsExpected => isSuspended || Environment.TickCount64 < expectedUntil;

    public bool MayYetLoadHook => wasGivenHook && !isSuspended && !HasLoaded(Home.HookName) && Proc.IsAlive(key);

    private string DiagnosticSocket => Path.Join(Variable("TMPDIR") ?? "/tmp", $"dotnet-diagnostic-{key}-socket");

    public static DotnetProcess? Identify(string key, Home home, bool isKnownToBeDotnet)
    {
        var process = new DotnetProcess(key, home);
        var isDotnet = isKnownToBeDotnet || process.HasLoaded("libcoreclr.so");
        return isDotnet && Proc.AsUser(process.user, process.group, process.Describe) ? process : null;
    }

    public void GiveHookIfWanted(Interest interest)
    {
        if (isSuspended)
        {
            if (interest != Interest.None)
                Resume();
        }
        else if (IsExpected)
        {
            if (!hasLoadedHook && (hasLoadedHook = HasLoaded(Home.HookName)))
                expectedUntil = Environment.TickCount64 + OfferMilliseconds;
        }
        else if (interest == Interest.Loads && !isHookedLate && !hasLoadedHook && !hasHooksOff && HasStarted())
        {
            isHookedLate = true;
            home.InstallHook();
            // This needs its own thread. The runtime answers only after the hook returns, and the hook waits until this
            // helper releases the process.
            new Thread(() => DiagnosticPort.ApplyHook(DiagnosticSocket, home.Hook)) { IsBackground = true }.Start();
        }
    }

    public JsonNode ToJson() =>
        new JsonObject
        {
            ["key"] = key,
            ["user"] = $"{user}:{group}",
            ["executable"] = executable,
            ["program"] = program,
            ["argv"] = Program.ToJson(arguments),
            ["variables"] = Program.ToJson(variables),
            ["hasHooksOff"] = hasHooksOff,
            ["isExpected"] = IsExpected,
            ["isHookedLate"] = isHookedLate,
        };

    /// <summary>Reads the process's details from /proc. Returns false if the process has ended meanwhile.</summary>
    private bool Describe()
    {
        executable = Proc.Link(pid, "exe");
        arguments = Proc.Read(pid, "cmdline").TrimEnd('\0').Split('\0');
        // Other variables may hold secrets, and the proxy does not need them.
        string[] wanted = ["TMPDIR=", "DOTNET_", "COMPlus_"];
        variables = [.. Proc.Read(pid, "environ").Split('\0').Where(each => wanted.Any(each.StartsWith))];
        program = FindProgram();
        hasHooksOff = HasHooksOff(program);
        isSuspended = Variable("DOTNET_DefaultDiagnosticPortSuspend") is "1" && !HasStarted() && !HasDiagnosticsOff();
        if (!hasHooksOff && Variable("DOTNET_STARTUP_HOOKS")?.Contains(home.Hook) == true)
            expectedUntil = Proc.StartTimeOf(key) + ReachHookMilliseconds;
        return executable != "";
    }

    private void Resume()
    {
        var needsHook = !hasHooksOff && !wasGivenHook && Variable("DOTNET_STARTUP_HOOKS")?.Contains(home.Hook) != true;
        // The socket appears a moment after the runtime has loaded.
        if (!HasStarted() && !File.Exists(DiagnosticSocket))
            return;
        if (needsHook && !HasStarted())
        {
            home.InstallHook();
            wasGivenHook = DiagnosticPort.ApplyHook(DiagnosticSocket, home.Hook);
        }
        isSuspended = !DiagnosticPort.Resume(DiagnosticSocket) && !HasStarted();
        if (wasGivenHook || (!needsHook && !hasHooksOff))
            expectedUntil = Environment.TickCount64 + ReachHookMilliseconds;
    }

    /// <summary>
    /// Returns the entry assembly of <c>dotnet [exec] [options] X.dll</c> or of an app host. For any other process it
    /// returns the executable.
    /// </summary>
    private string FindProgram()
    {
        if (Path.GetFileName(executable) != "dotnet")
            return File.Exists($"{executable}.dll") ? $"{executable}.dll" : executable;
        var index = arguments.ElementAtOrDefault(1) == "exec" ? 2 : 1;
        while (arguments.ElementAtOrDefault(index)?.StartsWith("--") == true)
            index += 2;
        return arguments.ElementAtOrDefault(index) is { } file && Path.GetExtension(file) is ".dll" or ".exe"
            ? Path.GetFullPath(Path.Combine(Proc.Link(pid, "cwd"), file))
            : executable;
    }

    private static bool HasHooksOff(string program)
    {
        var file = Path.ChangeExtension(program, ".runtimeconfig.json");
        var text = File.Exists(file) ? Files.Try(() => File.ReadAllText(file)) ?? "" : "";
        var bare = string.Concat(text.Split([' ', '\t', '\r', '\n', '"']));
        return bare.Contains("System.StartupHookProvider.IsSupported:false", StringComparison.OrdinalIgnoreCase);
    }

    private bool HasDiagnosticsOff() =>
        variables.Any(each => each.EndsWith("_EnableDiagnostics=0") || each.EndsWith("_EnableDiagnostics_IPC=0"));

    /// <summary>A runtime that suspends at start-up does so before it loads System.Private.CoreLib.</summary>
    private bool HasStarted() => HasLoaded("System.Private.CoreLib.dll");

    private bool HasLoaded(string name) => Proc.AsUser(user, group, () => Proc.Read(pid, "maps")).Contains($"/{name}");

    private string? Variable(string name) =>
        variables.FirstOrDefault(each => each.StartsWith($"{name}="))?[(name.Length + 1)..] is { Length: > 0 } value
            ? value
            : null;
}
