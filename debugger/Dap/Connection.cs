using System.Text.Json;

namespace AttachProxy.Debugger.Dap;

/// <summary>
/// Messages to and from the client. Each direction has a thread of its own, so a client that stops reading or writing
/// can never keep the main loop from detaching.
/// </summary>
internal sealed class Connection(Stream input, Stream output)
{
    private readonly WorkQueue writes = new();
    private int lastSeq;

    /// <summary>Both callbacks come on the connection's threads. A reason is given if the client broke the protocol.</summary>
    public void Start(Action<Request> onRequest, Action<string?> onClosed)
    {
        Background.Run(() => onClosed(ReadAll(onRequest)));
        Background.Run(() =>
        {
            while (true)
            {
                try
                {
                    writes.Take()();
                }
                catch (IOException)
                {
                    onClosed(null);
                }
            }
        });
    }

    public void Respond(Request request, Json? body = null) => Send(Response(request, success: true, body));

    public void Fail(Request request, string message)
    {
        // Braces in a format would be taken for variables, so the text goes in as one.
        var error = message.Contains('{')
            ? new Json
            {
                ["id"] = 1,
                ["format"] = "{message}",
                ["variables"] = new Json { ["message"] = message },
            }
            : new Json { ["id"] = 1, ["format"] = message };
        var response = Response(request, success: false, new Json { ["error"] = error });
        response["message"] = message;
        Send(response);
    }

    public void SendEvent(string name, Json? body = null) =>
        Send(
            new Json
            {
                ["type"] = "event",
                ["event"] = name,
                ["body"] = body ?? [],
            }
        );

    /// <summary>Waits a little for what has been sent to be written.</summary>
    public void Flush()
    {
        var written = new ManualResetEventSlim();
        writes.Post(written.Set);
        written.Wait(200);
    }

    private static Json Response(Request request, bool success, Json? body) =>
        new()
        {
            ["type"] = "response",
            ["request_seq"] = request.Seq,
            ["command"] = request.Command,
            ["success"] = success,
            ["body"] = body ?? [],
        };

    private void Send(Json message) =>
        writes.Post(() =>
        {
            message["seq"] = ++lastSeq;
            output.Write(Framing.Frame(message.ToUtf8()));
        });

    private string? ReadAll(Action<Request> onRequest)
    {
        try
        {
            while (Framing.Read(input) is { } body)
            {
                if (Request.Parse(body) is { } request)
                    onRequest(request);
            }
            return null;
        }
        catch (Exception error)
            when (error is IOException or InvalidDataException or JsonException or DebuggerException)
        {
            return $"The client sent something that is not DAP: {error.Message}";
        }
    }
}
