using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Types;

/// <summary>One case of an F# union, with the properties that hold its data.</summary>
internal sealed record UnionCase(string Name, List<Member> Fields);

/// <summary>
/// Tells which F# construct a type was compiled from, by the CompilationMapping attribute that the compiler adds.
/// </summary>
internal static class FSharpTypes
{
    // The values of FSharp.Core's SourceConstructFlags.
    private enum Construct
    {
        Union = 1,
        Record = 2,
        Field = 4,
        UnionCase = 8,
    }

    public static bool IsRecord(RuntimeType type) =>
        Mapping(type.Attribute("CompilationMapping")).Kind == Construct.Record;

    /// <summary>
    /// Returns the union type, given the union itself or the class of one of its cases. Null for any other type.
    /// </summary>
    public static RuntimeType? UnionOf(RuntimeType type) =>
        type.SelfAndBases.Find(each => Mapping(each.Attribute("CompilationMapping")).Kind == Construct.Union);

    /// <summary>Whether the type is an F# option, whose case None is null at run time.</summary>
    public static bool IsOption(RuntimeType type) => type.FullName == "Microsoft.FSharp.Core.FSharpOption`1";

    /// <summary>
    /// Whether the type is an F# closure or state machine. Their names have a line number, as in <c>fetch@7</c>.
    /// </summary>
    public static bool IsClosure(RuntimeType type) => TypeNames.Short(type).Contains('@');

    /// <param name="actual">The object's own type: the union itself, or a class for this one case.</param>
    public static UnionCase? CaseOf(RuntimeType actual, int tag)
    {
        bool IsOfCase(Member member, Construct kind) => Mapping(member.Attribute("CompilationMapping")) == (kind, tag);

        // Each case has a factory method, with a name such as NewCircle, get_Empty or just Some.
        if (UnionOf(actual)?.Methods.Find(method => IsOfCase(method, Construct.UnionCase)) is not { } maker)
            return null;
        var name = maker.Name switch
        {
            ['g', 'e', 't', '_', .. var rest] => rest,
            ['N', 'e', 'w', .. var rest] => rest,
            var plain => plain,
        };
        var properties = actual.SelfAndBases.SelectMany(type => type.Properties);
        return new UnionCase(name, [.. properties.Where(property => IsOfCase(property, Construct.Field))]);
    }

    // The first argument has the kind in its low bits. For a part of a union, the second is the case's tag.
    private static (Construct? Kind, int Tag) Mapping(BlobReader? attribute)
    {
        const int kindBits = 31;
        if (attribute is not { RemainingBytes: >= sizeof(int) } arguments)
            return (null, 0);
        var kind = (Construct)(arguments.ReadInt32() & kindBits);
        return (kind, arguments.RemainingBytes >= sizeof(int) ? arguments.ReadInt32() : 0);
    }
}
