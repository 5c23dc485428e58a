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

    /// <summary>
    /// Both callbacks run on background threads. <c>onClosed</c> receives a reason if the client broke the protocol.
    /// </summary>
    public void Start(Action<Request> onRequest, Action<string?> onClosed)
    {
        Background.Run(() => onClosed(ReadAll(onRequest)));
        Background.Run(() => WriteAll(onClosed));
    }

    public void Respond(Request request, Json? body = null) => Send(Response(request, success: true, body));

    public void Fail(Request request, string message)
    {
        var error = new Json { ["id"] = 1, ["format"] = message };
        // The client would read braces in the format as placeholders, so pass the message as a variable.
        if (message.Contains('{'))
        {
            error["format"] = "{message}";
            error["variables"] = new Json { ["message"] = message };
        }
        var response = Response(request, success: false, new Json { ["error"] = error });
        response["message"] = message;
        Send(response);
    }

    public void SendEvent(string name, Json? body = null)
    {
        var message = new Json
        {
            ["type"] = "event",
            ["event"] = name,
            ["body"] = body ?? [],
        };
        Send(message);
    }

    /// <summary>Waits briefly until the queued messages have been written.</summary>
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

    private void WriteAll(Action<string?> onClosed)
    {
        while (true)
        {
            var write = writes.Take();
            try
            {
                write();
            }
            catch (IOException)
            {
                onClosed(null);
            }
        }
    }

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
