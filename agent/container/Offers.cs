using System.Text.Json.Nodes;

namespace AttachProxy.Container;

/// <summary>The file of a process that waits in the hook or in the wait loop.</summary>
internal sealed record Offer(string File, string Key, string Text)
{
    public JsonNode ToJson() => new JsonObject { ["file"] = File, ["text"] = Text };
}

/// <summary>
/// The proxy's half of the handshake, which docs/internals/handshake.md describes. This class only reads and writes
/// the files, and the proxy makes the decisions.
/// </summary>
internal sealed class Offers(Home home)
{
    private readonly string watch = Path.Join(home.Handshake, $"watch-{Proc.OwnKey}-1");
    private readonly HashSet<string> held = [];

    /// <summary>The folder in which a wait loop writes its file if its process has not loaded our hook.</summary>
    private readonly string usualFolder = Path.Join(
        Environment.GetEnvironmentVariable("ATTACH_PROXY_HOME")
            ?? Path.Join(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".attach-proxy"),
        "handshake"
    );

    /// <summary>The <c>PID-START</c> in the name of a handshake file.</summary>
    public static string KeyIn(string file) => string.Join('-', Path.GetFileName(file).Split('-').Skip(1).Take(2));

    public void Watch(string text)
    {
        File.WriteAllText($"{watch}.tmp", text);
        // A target of another user must be able to read it.
        File.SetUnixFileMode($"{watch}.tmp", UnixFileMode.UserRead | UnixFileMode.GroupRead | UnixFileMode.OtherRead);
        File.Move($"{watch}.tmp", watch, overwrite: true);
    }

    /// <summary>Removes the watch file, which lets every process that waits for us in the hook continue.</summary>
    public void StopWatching() => Files.Try(() => File.Delete(watch));

    public List<Offer> List()
    {
        var offers = new List<Offer>();
        foreach (var file in Files.In(home.Handshake).Union(Files.In(usualFolder)))
        {
            if (IsOffer(Path.GetFileName(file)) && Files.Try(() => File.ReadAllText(file)) is { } text)
                offers.Add(new Offer(file, KeyIn(file), text));
        }
        return offers;
    }

    /// <summary>Writes a claim file, which makes the process wait for as long as an attach may take.</summary>
    public void Hold(string offer)
    {
        held.Add(offer);
        File.WriteAllText(ClaimOf(offer), "");
    }

    public void Release(string offer)
    {
        Files.Try(() => File.Delete(offer));
        if (held.Remove(offer))
            Files.Try(() => File.Delete(ClaimOf(offer)));
    }

    public void Close()
    {
        StopWatching();
        foreach (var offer in held.ToArray())
            Release(offer);
    }

    private static bool IsOffer(string name) =>
        name.StartsWith("hook-")
            ? name.EndsWith($"-{Environment.ProcessId}.1")
            : name.StartsWith("agent-") && !name.EndsWith(".tmp");

    private static string ClaimOf(string offer) => Path.Join(Path.GetDirectoryName(offer), $"claim-{KeyIn(offer)}");
}
