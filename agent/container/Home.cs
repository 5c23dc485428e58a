namespace AttachProxy.Container;

/// <summary>
/// The folder that attach-proxy has in a container. It holds <c>hook/</c>, <c>handshake/</c>, and for each helper a
/// <c>session-*</c> folder with that helper and its debugger.
/// </summary>
internal sealed class Home
{
    public const string HookName = "AttachProxy.ContainerHook.dll";

    private readonly string session = Path.TrimEndingDirectorySeparator(AppContext.BaseDirectory);

    public string Handshake => Path.Join(Folder, "handshake");

    public string Hook => Path.Join(Folder, "hook", HookName);

    private string Folder => Path.GetDirectoryName(session)!;

    private string Expected => Path.Join(Folder, "expected");

    /// <summary>A container that was created with the hook cannot start without it.</summary>
    private bool IsHookPermanent => Environment.GetEnvironmentVariable("DOTNET_STARTUP_HOOKS")?.Contains(Hook) == true;

    /// <summary>
    /// Marks this helper's session folder as in use, and removes the files left by helpers that were killed. Every
    /// helper is killed when its container stops.
    /// </summary>
    public void RegisterSession()
    {
        File.WriteAllText(Path.Join(session, "owner"), Proc.OwnKey);
        foreach (var other in Sessions())
        {
            if (
                Files.Try(() => File.ReadAllText(Path.Join(other, "owner"))) is { Length: > 0 } owner
                && !Proc.IsAlive(owner)
            )
                Files.Try(() => Directory.Delete(other, recursive: true));
        }
        foreach (var file in Files.In(Handshake).Where(file => !Proc.IsAlive(Offers.KeyIn(file))))
            Files.Try(() => File.Delete(file));
    }

    /// <summary>Installs the hook atomically, because a runtime that cannot load a hook aborts the program.</summary>
    public void InstallHook()
    {
        if (File.Exists(Hook))
            return;
        var folder = Directory.CreateDirectory(Path.GetDirectoryName(Hook)!);
        // The target may run as another user, who must be able to read the folder whatever our umask is.
        folder.UnixFileMode = File.GetUnixFileMode(session);
        var draft = $"{Hook}.{Proc.OwnKey}";
        File.Copy(Path.Join(session, HookName), draft, overwrite: true);
        File.Move(draft, Hook, overwrite: true);
    }

    /// <summary>Sets whether the hook waits for a helper the next time the container starts.</summary>
    public void ExpectHelperAtRestart(bool isExpected)
    {
        if (isExpected && IsHookPermanent)
            File.WriteAllText(Expected, "");
        else
            File.Delete(Expected);
    }

    public void RemoveSession(bool isHookNeeded)
    {
        Files.Try(() => Directory.Delete(session, recursive: true));
        if (Sessions().Length > 0)
            return;
        Files.Try(() => File.Delete(Expected));
        if (!isHookNeeded && !IsHookPermanent)
            Files.Try(() => Directory.Delete(Path.GetDirectoryName(Hook)!, recursive: true));
        if (IsHookPermanent)
            return;
        Files.Try(() => Directory.Delete(Handshake, recursive: true));
        Files.Try(() => Directory.Delete(Folder));
    }

    private string[] Sessions() => Files.Try(() => Directory.GetDirectories(Folder, "session-*")) ?? [];
}
