using AttachProxy.Debugger.Calls;
using AttachProxy.Debugger.Syntax;

namespace AttachProxy.Debugger.Expressions;

/// <param name="Kind">One of DAP's completion item types.</param>
internal sealed record Completion(string Label, string Kind);

/// <summary>
/// The names that may continue what has been typed. Typing must have no side effects, so no code is run.
/// </summary>
internal sealed class Completions(Caller caller)
{
    private readonly Evaluator evaluator = Evaluator.InFrame(caller.WithoutCode());

    private TypeSystem Types => caller.Types;

    /// <summary>Returns the index at which the word at the end of the text begins.</summary>
    public static int WordStart(string text) =>
        text.Length - text.Reverse().TakeWhile(character => Scanner.IsWordPart(character) || character == '$').Count();

    public IEnumerable<Completion> For(string text)
    {
        var before = text[..WordStart(text)];
        var word = text[before.Length..];
        var all = before.EndsWith('.') ? AfterDot(before[..^1].TrimEnd('?', '!')) : InScope(word);
        return all.Where(completion => completion.Label.StartsWith(word, StringComparison.OrdinalIgnoreCase))
            .DistinctBy(completion => completion.Label)
            .OrderBy(completion => completion.Label, StringComparer.OrdinalIgnoreCase);
    }

    private IEnumerable<Completion> InScope(string word)
    {
        var scope = evaluator.Scope;
        var variables = scope.Variables.Select(variable => variable.Path ?? variable.Name);
        // There are thousands of types, so they are offered only once a letter has been typed.
        var types = word == "" ? [] : Types.Index.NamesIn([.. scope.Types.Namespaces]);
        return [.. OfKind("variable", variables), .. scope.Owners.SelectMany(MembersOf), .. OfKind("class", types)];
    }

    private IEnumerable<Completion> AfterDot(string text)
    {
        if (TryOwner(text[PathStart(text)..]) is not { } owner)
            return [];
        var elements = (owner as Group)?.Members ?? (owner as ObjectValue)?.TupleElements ?? [];
        var operators = Enumeration.ElementOf(Types.StaticTypeOf(owner)) is null ? [] : Query.Names;
        return
        [
            .. MembersOf(owner),
            .. OfKind("field", elements.Select(element => element.Name)),
            .. OfKind("method", ExtensionsOf(owner).Concat(operators)),
        ];
    }

    private IEnumerable<string> ExtensionsOf(Value owner)
    {
        if (owner is StaticMembers)
            return [];
        var imported = evaluator.Scope.Types.ImportedExtensionMethods();
        return imported.Where(method => Overloads.Extends(method, owner, Types)).Select(method => method.Name);
    }

    private IEnumerable<Completion> MembersOf(Value owner) =>
        Members
            .SearchOrder(owner, Types)
            .SelectMany(NamedMembers)
            .Where(member => member.IsStatic == owner is StaticMembers && IsOffered(member))
            .Select(member => new Completion(member.SourceName!, KindOf(member)));

    private static IEnumerable<Member> NamedMembers(RuntimeType type) =>
        [
            .. type.Properties.Where(property => !property.IsIndexer),
            .. type.Fields.Where(field => field.Name != "value__"),
            .. type.Methods.Where(method => !method.IsSpecial),
        ];

    private static bool IsOffered(Member member) =>
        (member.IsPublic || member.Owner.IsUsers) && member.SourceName?.All(Scanner.IsWordPart) == true;

    private static string KindOf(Member member) =>
        member switch
        {
            Property => "property",
            Field => "field",
            _ => "method",
        };

    private static IEnumerable<Completion> OfKind(string kind, IEnumerable<string> names) =>
        names.Select(name => new Completion(name, kind));

    // In "Sum(1, a.b[2]" the path is "a.b[2]".
    private static int PathStart(string text)
    {
        var start = text.Length;
        for (var depth = 0; start > 0; start--)
        {
            var character = text[start - 1];
            if (character is ')' or ']')
                depth++;
            if (character is '(' or '[')
                depth--;
            var isPartOfPath = Scanner.IsWordPart(character) || ".?$@([\"".Contains(character);
            if (depth < 0 || (depth == 0 && !isPartOfPath))
                break;
        }
        return start;
    }

    private Value? TryOwner(string path)
    {
        try
        {
            return OwnerOf(Parser.Parse(path.Replace("?.", ".")));
        }
        catch (DebuggerException)
        {
            return null;
        }
    }

    // If evaluating the path would run code, its declared type is used, which is enough to list members.
    private Value OwnerOf(Expression path)
    {
        try
        {
            return evaluator.EvaluateOwner(path);
        }
        catch (DebuggerException)
        {
            return new StaticTypes(evaluator).StandIn(path);
        }
    }
}
