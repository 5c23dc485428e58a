using System.Text.Json;

namespace AttachProxy.Debugger.Dap;

internal sealed record Request(int Seq, string Command, Arguments Arguments)
{
    /// <summary>Null for a message that is not a request.</summary>
    public static Request? Parse(byte[] body)
    {
        var message = new Arguments(JsonDocument.Parse(body).RootElement);
        return message.OptionalText("type") == "request"
            ? new(message.Number("seq"), message.Text("command"), message.Child("arguments"))
            : null;
    }
}

/// <summary>A JSON object from the client, whose members are checked as they are read.</summary>
internal sealed class Arguments(JsonElement json)
{
    public int Number(string name) => OptionalNumber(name) ?? throw Wrong(name, "an integer");

    public int? OptionalNumber(string name) =>
        Find(name) switch
        {
            null => null,
            { ValueKind: JsonValueKind.Number } member when member.TryGetInt32(out var number) => number,
            { ValueKind: JsonValueKind.String } member when int.TryParse(member.GetString(), out var number) => number,
            _ => throw Wrong(name, "an integer"),
        };

    public string Text(string name) => OptionalText(name) ?? throw Wrong(name, "a string");

    public string? OptionalText(string name) => Find(name) is { } member ? new Arguments(member).AsText(name) : null;

    public bool? OptionalTruth(string name) =>
        Find(name)?.ValueKind switch
        {
            null => null,
            JsonValueKind.True => true,
            JsonValueKind.False => false,
            _ => throw Wrong(name, "true or false"),
        };

    public Arguments Child(string name) => new(Find(name) ?? default);

    public List<Arguments> List(string name)
    {
        var items = new List<Arguments>();
        if (Find(name) is not { } member)
            return items;
        if (member.ValueKind != JsonValueKind.Array)
            throw Wrong(name, "an array");
        foreach (var item in member.EnumerateArray())
            items.Add(new Arguments(item));
        return items;
    }

    public string AsText(string name)
    {
        try
        {
            return json.GetString() ?? "";
        }
        catch (InvalidOperationException)
        {
            var problem = $"Expected '{name}' to be a string of valid Unicode, but got {json.GetRawText()}.";
            throw new DebuggerException(problem);
        }
    }

    public DebuggerException Wrong(string name, string expected) =>
        new($"Expected '{name}' to be {expected}, but got {Find(name)?.GetRawText() ?? "nothing"}.");

    private JsonElement? Find(string name)
    {
        if (json.ValueKind != JsonValueKind.Object || !json.TryGetProperty(name, out var member))
            return null;
        return member.ValueKind == JsonValueKind.Null ? null : member;
    }
}
