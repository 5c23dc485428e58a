using AttachProxy.Debugger.Calls;
using AttachProxy.Debugger.Values.Collections;

namespace AttachProxy.Debugger.Display;

/// <summary>
/// Builds the one-line text of a value. If a text is unavailable, such as one that needs code when none may run, the
/// next best is used.
/// </summary>
/// <param name="depth">How deeply this text is nested in the text of another value.</param>
internal sealed class Summaries(Caller caller, int depth = 0)
{
    private const int MaxDepth = 3;
    private const int MaxMembers = 12;
    private const int MaxInnerLength = 200;

    public Caller Caller => caller;

    public string Of(Value value) =>
        value switch
        {
            ObjectValue when depth > MaxDepth => value.Display,
            ObjectValue instance => OfObject(instance),
            Group { Kind: GroupKind.Pair } pair => $"[{Inner(pair["Key"])}, {Inner(pair["Value"])}]",
            Group { Kind: GroupKind.Tuple } tuple => Tuple(tuple.Members),
            Group { Kind: GroupKind.Anonymous } anonymous => Braced(anonymous.Members),
            { IsNull: true, DeclaredType: { } type } when FSharpTypes.IsOption(type) => "None",
            Sequence { Key: { } key } => $"Key = {Inner(key)}, {value.Display}",
            _ => value.Display,
        };

    /// <summary>Returns a shortened text of the value, for use inside the text of another value.</summary>
    public string Inner(Value value)
    {
        var text = new Summaries(caller, depth + 1).Of(value);
        return text.Length > MaxInnerLength ? text[..MaxInnerLength] + "..." : text;
    }

    public static string? Attempt(Func<string?> read)
    {
        try
        {
            return read();
        }
        catch (DebuggerException)
        {
            return null;
        }
    }

    private string OfObject(ObjectValue value)
    {
        foreach (var type in value.Type.SelfAndBases)
        {
            if (Attempt(() => ByType(value, type)) is { } text)
                return text;
        }
        return Attempt(() => ByToString(value)) ?? Attempt(() => ByMembers(value)) ?? value.Display;
    }

    private string? ByType(ObjectValue value, RuntimeType type)
    {
        if (KnownTexts.Of(value, type, this) is { } known)
            return known;
        if (Layouts.IsKnown(type) && value.Items is { } items)
            return $"Count {(items.IsCutShort ? ">" : "=")} {items.Count}{KnownTexts.CharactersOf(value, items)}";
        // An F# option's own display text would drop the quotes around a string, and would need to run code.
        var isOfFSharpCore = type.FullName.StartsWith("Microsoft.FSharp.Core.", StringComparison.Ordinal);
        if (isOfFSharpCore && ByMembers(value) is { } members)
            return members;
        if (Tuples.IsTuple(type))
            return Tuple(value.TupleElements);
        if (TypeNames.IsAnonymous(type))
            return Braced(StoredMembers(value));
        if (Template.Of(type) is { } template)
            return Template.Fill(template, value, type, this);
        if (!type.IsUsers || ToStringIn(type) is null)
            return null;
        // The user's ToString takes priority over the text for a library base class, except in collections and
        // exceptions.
        var baseSaysMore = value.Items is not null || value.Type.Supertype("System.Exception") is not null;
        return baseSaysMore ? null : ByToString(value);
    }

    private string? ByToString(ObjectValue value)
    {
        var method = value
            .Type.SelfAndBases.TakeWhile(type => type.FullName is not ("System.Object" or "System.ValueType"))
            .Select(ToStringIn)
            .FirstOrDefault(found => found is not null);
        if (method is null || caller.Call(method, value) is not Scalar { Data: string text })
            return null;
        return $"{{{ScalarText.OneLine(text)}}}";
    }

    // Skips a record's generated ToString. Listing the members shows the same, and runs no code.
    private static Method? ToStringIn(RuntimeType type) =>
        type.Methods.Find(method =>
            method is { Name: nameof(ToString), IsVirtual: true, ParameterCount: 0 }
            && method.Attribute("CompilerGenerated") is null
        );

    private string? ByMembers(ObjectValue value)
    {
        if (Unions.CaseOf(value, caller) is { } unionCase)
        {
            var fields = unionCase.Fields.ConvertAll(field => new Variable(field.Name, null, () =>
                Members.Read(value, field, caller)
            ));
            return fields is [] ? unionCase.Name : $"{unionCase.Name}({Listed(fields, _ => "")})";
        }
        var isRecord =
            value.Type.Methods.Exists(method => method.Name == "PrintMembers") || FSharpTypes.IsRecord(value.Type);
        return isRecord ? $"{TypeNames.Short(value.Type)} {Braced(StoredMembers(value))}" : null;
    }

    private static List<Variable> StoredMembers(ObjectValue value) =>
        Enumerable
            .Reverse(value.Type.SelfAndBases)
            .SelectMany(type => type.Fields)
            .Where(field => !field.IsStatic && IsPublicData(field))
            .Select(field => new Variable(field.SourceName!, null, () => value.Read(field)))
            .ToList();

    private static bool IsPublicData(Field field) =>
        field.IsPublic
        || FSharpTypes.IsRecord(field.Owner)
        || field.Owner.Properties.Exists(property => property.Name == field.SourceName && property.IsPublic);

    private string Braced(List<Variable> members) =>
        members is [] ? "{ }" : "{ " + Listed(members, member => $"{member.Name} = ") + " }";

    private string Tuple(List<Variable> elements)
    {
        string Label(Variable element) =>
            element.Name == Tuples.DefaultName(elements.IndexOf(element)) ? "" : $"{element.Name}: ";

        return $"({Listed(elements, Label)})";
    }

    private string Listed(List<Variable> members, Func<Variable, string> label)
    {
        var shown = members.Take(MaxMembers).Select(member => label(member) + Inner(member.Read()));
        return string.Join(", ", members.Count > MaxMembers ? shown.Append("...") : shown);
    }
}
