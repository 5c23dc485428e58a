using System.Diagnostics;
using AttachProxy.Debugger.Calls;

namespace AttachProxy.Debugger.Display;

/// <summary>Which of a type's fields and properties are shown, and in what order.</summary>
internal sealed class MemberList(Caller caller)
{
    public static DebuggerBrowsableState Browsing(Member member)
    {
        if (member.Attribute("DebuggerBrowsable") is not { } attribute)
            return DebuggerBrowsableState.Collapsed;
        // The compiler marks the fields of primary constructor parameters and events as hidden. Show them anyway,
        // because the source names them and nothing else shows their values.
        if (member is Field { IsCapturedParameter: true } or Field { IsEvent: true })
            return DebuggerBrowsableState.Collapsed;
        return (DebuggerBrowsableState)attribute.ReadInt32();
    }

    /// <summary>
    /// Lists either the public or the non-public instance members. All members of the user's types count as public. So
    /// does every member when no code may run, because only fields can be shown then.
    /// </summary>
    public List<Member> Instance(IEnumerable<RuntimeType> owners, bool isPublic) =>
        Listed(owners, member => !member.IsStatic && (member.IsPublic || IsShownAsDeclared(member)) == isPublic);

    public List<Member> Static(RuntimeType type) => Listed(type.SelfAndBases, member => member.IsStatic);

    // The user's members keep their order in the source. A library's are many and unfamiliar, so they are sorted.
    private List<Member> Listed(IEnumerable<RuntimeType> owners, Func<Member, bool> isWanted)
    {
        var properties = new HashSet<string>();
        bool IsOverridden(Member member) => member is Property && !properties.Add(member.SourceName!);

        return owners
            .SelectMany(Declared)
            .Where(member => isWanted(member) && !IsOverridden(member))
            .Where(member => Browsing(member) != DebuggerBrowsableState.Never)
            .OrderBy(member => IsShownAsDeclared(member) ? "" : member.SourceName, StringComparer.OrdinalIgnoreCase)
            .ToList();
    }

    private bool IsShownAsDeclared(Member member) => member.Owner.IsUsers || !caller.MayRunCode;

    // An auto-property is listed in place of its backing field.
    private IEnumerable<Member> Declared(RuntimeType type)
    {
        var stored = type
            .Fields.Where(field => field.SourceName is not null)
            .Select(field => (Member?)type.Properties.Find(property => property.Name == field.SourceName) ?? field);
        var computed = type.Properties.Where(property =>
            caller.MayRunCode && property is { IsIndexer: false, Getter: { } getter } && IsShowable(getter)
        );
        return stored.Union(computed.OrderBy(property => property.Name.Contains('.')));
    }

    private static bool IsShowable(Method getter) =>
        getter.Attribute("CompilerGenerated") is null && !getter.Type.IsStackOnly;
}
