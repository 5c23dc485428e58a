using AttachProxy.Debugger.Calls;
using AttachProxy.Debugger.Values.Collections;

namespace AttachProxy.Debugger.Display;

/// <summary>
/// The one line that stands for a value. Whatever cannot be had, as its code may not run, gives way to the next best.
/// </summary>
/// <param name="depth">How far inside another value's line this one is.</param>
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

    /// <summary>A value as a part of another's line.</summary>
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
        // An option's own text would lose the quotes round a string, and would need code.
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
        // The user's ToString counts for more than what a base in a library says, unless that is a collection or an
        // exception.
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

    // A record's own ToString says no more than its members do, and these need no code.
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
