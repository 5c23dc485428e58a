using AttachProxy.Debugger.Calls;
using AttachProxy.Debugger.Syntax;

namespace AttachProxy.Debugger.Expressions;

/// <param name="Kind">One of DAP's completion item types.</param>
internal sealed record Completion(string Label, string Kind);

/// <summary>The names that may continue what has been typed. Typing must have no side effects, so no code is run.</summary>
internal sealed class Completions(Caller caller)
{
    private readonly Evaluator evaluator = Evaluator.InFrame(caller.WithoutCode());

    private TypeSystem Types => caller.Types;

    /// <summary>Where the word before the end of the text begins.</summary>
    public static int WordStart(string text) =>
        text.Length - text.Reverse().TakeWhile(character => Scanner.IsWordPart(character) || character == '$').Count();

    public IEnumerable<Completion> For(string text)
    {
        var (before, word) = (text[..WordStart(text)], text[WordStart(text)..]);
        var all = before.EndsWith('.') ? AfterDot(before[..^1].TrimEnd('?', '!')) : InScope(word);
        return all.Where(completion => completion.Label.StartsWith(word, StringComparison.OrdinalIgnoreCase))
            .DistinctBy(completion => completion.Label)
            .OrderBy(completion => completion.Label, StringComparer.OrdinalIgnoreCase);
    }

    // There are thousands of types, so they wait for a first letter.
    private IEnumerable<Completion> InScope(string word) =>
        evaluator
            .Scope.Variables.Select(variable => new Completion(variable.Name, "variable"))
            .Concat(evaluator.Scope.Owners.SelectMany(MembersOf))
            .Concat(
                word == ""
                    ? []
                    : Types
                        .Index.NamesIn([.. evaluator.Scope.Types.Namespaces])
                        .Select(name => new Completion(name, "class"))
            );

    private IEnumerable<Completion> AfterDot(string text)
    {
        if (TryOwner(text[PathStart(text)..]) is not { } owner)
            return [];
        var extensions =
            owner is StaticMembers
                ? []
                : evaluator
                    .Scope.Types.ImportedExtensionMethods()
                    .Where(method => Overloads.Extends(method, owner, Types));
        var operators = Enumeration.ElementOf(Types.StaticTypeOf(owner)) is null ? [] : Query.Names;
        var elements = (owner as Group)?.Members ?? (owner as ObjectValue)?.TupleElements ?? [];
        return MembersOf(owner)
            .Concat(elements.Select(element => new Completion(element.Name, "field")))
            .Concat(
                extensions
                    .Select(method => method.Name)
                    .Concat(operators)
                    .Select(name => new Completion(name, "method"))
            );
    }

    private IEnumerable<Completion> MembersOf(Value owner) =>
        Members
            .SearchOrder(owner, Types)
            .SelectMany(type =>
                type.Properties.Where(property => !property.IsIndexer)
                    .Concat<Member>(type.Fields)
                    .Concat(type.Methods.Where(method => !method.IsSpecial))
            )
            .Where(member =>
                member.IsStatic == owner is StaticMembers
                && (member.IsPublic || member.Owner.HasSymbols)
                && member.SourceName?.All(Scanner.IsWordPart) == true
            )
            .Where(member => member.Name != "value__")
            .Select(member => new Completion(
                member.SourceName!,
                member switch
                {
                    Property => "property",
                    Field => "field",
                    _ => "method",
                }
            ));

    // In "Sum(1, a.b[2]" the path is "a.b[2]".
    private static int PathStart(string text)
    {
        var start = text.Length;
        for (var depth = 0; start > 0; start--)
        {
            var character = text[start - 1];
            depth +=
                character is ')' or ']' ? 1
                : character is '(' or '[' ? -1
                : 0;
            if (depth < 0 || (depth == 0 && !Scanner.IsWordPart(character) && !".?$@([\"".Contains(character)))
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

    // What would take code stands as a null of its declared type, which has the same members to offer.
    private Value? OwnerOf(Expression path)
    {
        try
        {
            return evaluator.EvaluateOwner(path);
        }
        catch (DebuggerException)
        {
            return DeclaredTypeOf(path) is { } type ? new Scalar(null).DeclaredAs(type) : null;
        }
    }

    private RuntimeType? DeclaredTypeOf(Expression path)
    {
        if (path is IndexAccess index)
        {
            return OwnerOf(index.Owner) is { } indexed
                ? Indexers.Of(indexed, Types).FirstOrDefault()?.Type
                    ?? Enumeration.ElementOf(Types.StaticTypeOf(indexed))
                : null;
        }
        if (((path as Invocation)?.Target ?? path) is not NameAccess name)
            return null;
        return (name.Owner is null ? evaluator.Scope.Owners : new[] { OwnerOf(name.Owner) }.OfType<Value>())
            .Select(owner =>
                Members.Find(owner, name.Name, Types) ?? Members.Methods(owner, name.Name, Types).FirstOrDefault()
            )
            .FirstOrDefault(member => member is not null)
            ?.Type;
    }
}
