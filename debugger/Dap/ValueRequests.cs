using AttachProxy.Debugger.Calls;
using AttachProxy.Debugger.Control;
using AttachProxy.Debugger.Display;
using AttachProxy.Debugger.Expressions;
using AttachProxy.Debugger.Syntax;

namespace AttachProxy.Debugger.Dap;

/// <summary>
/// Answers the requests that show, evaluate and change values. All but the listing of a frame's locals may run code.
/// </summary>
internal sealed class ValueRequests(Debuggee debuggee, Handles handles, DapObjects dapObjects)
{
    // The most items in one response. A client that does not use paging finds the rest under a final [More] item.
    private const int PageSize = 1000;

    public Json Scopes(Arguments arguments)
    {
        var frame = handles.Find<ThreadFrame>(arguments.Number("frameId"));
        var locals = new Group(GroupKind.Locals, FrameVariables.Of(frame.Frame, frame.Thread, debuggee.Types));
        var scope = new Json
        {
            ["name"] = "Locals",
            ["presentationHint"] = "locals",
            ["expensive"] = false,
            ["namedVariables"] = locals.Members.Count,
            ["variablesReference"] = handles.Add(new Node(frame, locals, "")),
        };
        return new Json { ["scopes"] = new[] { scope } };
    }

    public Json Variables(Arguments arguments)
    {
        var node = handles.Find<Node>(arguments.Number("variablesReference"));
        var caller = CallerFor(node.Frame);
        var summaries = new Summaries(node.Value is Group { Kind: GroupKind.Locals } ? caller.WithoutCode() : caller);
        var children = new Explorer(caller).Open(node.Value);
        // Items that are found only by opening the value were not announced in indexedVariables. The client will not
        // ask for them separately, so ignore its filter.
        var filter = node.Value.Items is null ? null : arguments.OptionalText("filter");
        var members = filter == "indexed" || node.FirstItem > 0 ? [] : children.Members;
        var itemCount = filter == "named" ? 0 : children.Items?.Count ?? 0;
        var total = members.Count + Math.Max(itemCount - node.FirstItem, 0);
        var (start, end) = RequestedRange(arguments, total);

        var variables = new List<Json>();
        for (var i = start; i < end; i++)
        {
            var item = node.FirstItem + i - members.Count;
            if (variables.Count >= PageSize && i > members.Count)
            {
                variables.Add(More($"{itemCount - item} more", handles.Add(node with { FirstItem = item })));
                return new Json { ["variables"] = variables };
            }
            var variable = i < members.Count ? members[i] : ItemNames.Item(node.Value, children, item, summaries);
            variables.Add(Describe(variable, node, caller, summaries));
        }
        if (end == total && itemCount > 0 && children.Items!.IsCutShort)
            variables.Add(More("Evaluate Skip and Take for the rest", reference: 0));
        return new Json { ["variables"] = variables };
    }

    public Json Evaluate(Arguments arguments) =>
        Evaluate(arguments, "result", Parser.Parse(arguments.Text("expression")));

    public Json SetExpression(Arguments arguments)
    {
        var target = Parser.Parse(arguments.Text("expression"));
        var value = Parser.Parse(arguments.Text("value"));
        return Evaluate(arguments, "value", new Assignment(target, value));
    }

    public Json SetVariable(Arguments arguments)
    {
        var node = handles.Find<Node>(arguments.Number("variablesReference"));
        var name = arguments.Text("name");
        var caller = CallerFor(node.Frame);
        caller.RequireCode("Changing a value");
        var summaries = new Summaries(caller);
        var children = new Explorer(caller).Open(node.Value);
        var variable = children.Members.Find(member => member.Name == name)
            ?? ItemNames.Find(node.Value, children, name, summaries)
            ?? throw new DebuggerException($"There is no variable {name} here.");

        var value = Evaluator.InFrame(caller).Evaluate(arguments.Text("value"));
        if (variable.Setter is var (owner, property))
            Members.Set(owner, property, value, caller);
        else
            Members.Assign(variable.Read(), value, caller);
        return Describe(variable, node, caller, summaries);
    }

    public Json Completions(Arguments arguments)
    {
        var lineIndex = (arguments.OptionalNumber("line") - dapObjects.LineShift - 1) ?? 0;
        var line = arguments.Text("text").Split('\n').ElementAtOrDefault(lineIndex) ?? "";
        var cursor = arguments.Number("column") - dapObjects.ColumnShift - 1;
        var typed = line[..Math.Clamp(cursor, 0, line.Length)];
        // "start" is left out because clients disagree on where it counts from. Without it, they all replace the word
        // before the cursor.
        var targets = new Completions(CallerFor(handles.FrameOf(arguments)))
            .For(typed)
            .Select(item => new Json { ["label"] = item.Label, ["type"] = item.Kind });
        return new Json { ["targets"] = targets.ToList() };
    }

    private Json Evaluate(Arguments arguments, string field, Expression expression)
    {
        var frame = handles.FrameOf(arguments);
        var caller = CallerFor(frame);
        var value = Evaluator.InFrame(caller).Evaluate(expression);
        caller.DropHeld();
        var text = arguments.Text("expression");
        var path = expression is NameAccess or IndexAccess or Invocation || field == "value" ? text : $"({text})";
        var json = new Json { [field] = new Summaries(caller).Of(caller.Hold(value)) };
        return WithChildren(json, new Node(frame, value, path), caller);
    }

    private static (int Start, int End) RequestedRange(Arguments arguments, int total)
    {
        var start = Math.Clamp(arguments.OptionalNumber("start") ?? 0, 0, total);
        var count = arguments.OptionalNumber("count") is > 0 and var wanted ? wanted : total;
        return (start, start + Math.Min(count, total - start));
    }

    private static Json More(string text, int reference) =>
        new()
        {
            ["name"] = "[More]",
            ["value"] = text,
            ["variablesReference"] = reference,
        };

    private Caller CallerFor(ThreadFrame frame) => debuggee.CreateCaller(frame.Thread, frame.Frame);

    private Json Describe(Variable variable, Node parent, Caller caller, Summaries summaries)
    {
        var value = variable.Read();
        var prefix = parent.Value is StaticMembers ? parent.Value.TypeName : parent.Path;
        var path = prefix is null || variable.Path is null ? null : prefix + variable.Path;
        var text =
            value is Group { Kind: GroupKind.Pair } pair && parent.Value.Items?.IsKeyed == true
                ? $"{summaries.Inner(pair["Key"])}: {summaries.Inner(pair["Value"])}"
                : summaries.Of(value);
        var json = new Json
        {
            ["name"] = variable.Name,
            ["value"] = text,
            ["evaluateName"] = value is Section ? null : path,
        };
        return WithChildren(json, new Node(parent.Frame, value, value is Unavailable ? null : path), caller);
    }

    private Json WithChildren(Json json, Node node, Caller caller)
    {
        var value = node.Value;
        json["type"] = value.ShownTypeName;
        json["indexedVariables"] = value.Items?.Count is > 0 and var count ? count : null;
        json["variablesReference"] = new Explorer(caller).CanOpen(value) ? handles.Add(node) : 0;
        return json;
    }

    /// <param name="Path">An expression that gives the value, if there is one.</param>
    private sealed record Node(ThreadFrame Frame, Value Value, string? Path, int FirstItem = 0);
}
