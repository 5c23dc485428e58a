using System.Collections.Concurrent;
using System.Runtime.Versioning;
using System.Text;
using System.Text.Json.Nodes;
using AttachProxy.Debugger.Dap;

[assembly: SupportedOSPlatform("linux")]

namespace AttachProxy.Container;

/// <summary>
/// The helper, which runs inside a container on behalf of a proxy outside it. It exchanges DAP-framed messages on its
/// standard streams. It makes no decisions: it reports the .NET processes, and holds or releases them on request. When
/// its input ends, it releases every process and removes its files.
/// </summary>
internal sealed class Program
{
    private const int LookEveryMilliseconds = 20;

    private readonly BlockingCollection<byte[]> requests = [];
    private readonly Stream output = Console.OpenStandardOutput();
    private readonly Home home = new();
    private readonly Offers offers;
    private readonly ProcessTable processes;
    private string? lastState;

    private Program() => (offers, processes) = (new Offers(home), new ProcessTable(home));

    private static void Main() => new Program().Run();

    private void Run()
    {
        new Thread(ReadRequests) { IsBackground = true }.Start();
        try
        {
            home.RegisterSession();
            while (!requests.IsCompleted)
            {
                if (requests.TryTake(out var request, LookEveryMilliseconds))
                    Answer(JsonNode.Parse(request)!);
                else
                    TellState(isAskedFor: false);
            }
        }
        finally
        {
            offers.Close();
            home.RemoveSession(isHookNeeded: !processes.AwaitHookLoads());
        }
    }

    private void ReadRequests()
    {
        try
        {
            var input = new BufferedStream(Console.OpenStandardInput());
            while (Framing.Read(input) is { } request)
                requests.Add(request);
        }
        catch (IOException)
        {
            // Docker or Podman may reset the input stream instead of closing it.
        }
        requests.CompleteAdding();
    }

    private void Answer(JsonNode request)
    {
        var command = (string)request["command"]!;
        var response = new JsonObject
        {
            ["type"] = "response",
            ["request_seq"] = (int)request["seq"]!,
            ["command"] = command,
        };
        try
        {
            response["body"] = Handle(command, request["arguments"]!);
            response["success"] = true;
        }
        catch (Exception error) when (Files.IsFailure(error))
        {
            response["message"] = error.Message;
            response["success"] = false;
        }
        Send(response);
    }

    private JsonObject? Handle(string command, JsonNode arguments)
    {
        switch (command)
        {
            case "watch":
                offers.Watch((string)arguments["text"]!);
                home.ExpectHelperAtRestart((bool)arguments["followsRestarts"]!);
                processes.Interest = (bool)arguments["wantsAssemblies"]! ? Interest.Loads : Interest.Starts;
                break;
            case "unwatch":
                processes.Interest = Interest.None;
                home.ExpectHelperAtRestart(false);
                offers.StopWatching();
                break;
            case "look":
                TellState(isAskedFor: true);
                break;
            case "hold":
                offers.Hold((string)arguments["file"]!);
                break;
            case "release":
                offers.Release((string)arguments["file"]!);
                break;
            case "read":
                return new() { ["bytes"] = Files.ReadPart((string)arguments["file"]!, (long)arguments["offset"]!) };
            case "withSymbols":
                return new() { ["files"] = ToJson(Files.WithSymbols((string)arguments["path"]!)) };
        }
        return null;
    }

    private void TellState(bool isAskedFor)
    {
        // The offers are read first, so that the scan finds the process of each offer.
        var waiting = offers.List();
        var running = processes.Scan(waiting.ConvertAll(offer => offer.Key), isAskedFor);
        var state = new JsonObject
        {
            ["processes"] = new JsonArray([.. running.Select(process => process.ToJson())]),
            ["offers"] = new JsonArray([.. waiting.Select(offer => offer.ToJson())]),
        };
        var text = state.ToJsonString();
        if (text == lastState)
            return;
        lastState = text;
        Send(
            new JsonObject
            {
                ["type"] = "event",
                ["event"] = "state",
                ["body"] = state,
            }
        );
    }

    private void Send(JsonObject message)
    {
        message["seq"] = 0;
        output.Write(Framing.Frame(Encoding.UTF8.GetBytes(message.ToJsonString())));
    }

    public static JsonArray ToJson(IEnumerable<string> texts) => new([.. texts.Select(text => (JsonNode)text)]);
}
