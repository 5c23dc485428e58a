using System.Diagnostics;
using AttachProxy.Debugger.Calls;
using AttachProxy.Debugger.Values.Collections;

namespace AttachProxy.Debugger.Display;

/// <summary>
/// What an opened value shows: named members, then numbered items. No getter runs until its variable is read.
/// </summary>
/// <param name="ItemsHavePaths">Whether an index after the value's own expression leads to an item.</param>
internal sealed record Children(List<Variable> Members, Items? Items = null, bool ItemsHavePaths = true);

/// <summary>Opens values.</summary>
internal sealed class Explorer(Caller caller)
{
    private const int MaxResults = 1000;

    /// <summary>Runs no code.</summary>
    public bool CanOpen(Value value) =>
        value switch
        {
            Unavailable unavailable => unavailable.Thrown is not null,
            Group group => group.Members.Count > 0,
            Section or StaticMembers => true,
            ObjectValue { Items: null } instance => instance.Type.SelfAndBases.Exists(HasMembers)
                || (caller.MayRunCode && Enumeration.IsEnumerable(instance)),
            ObjectValue instance => instance.Items.Count > 0 || AddedMembers(instance).Count > 0,
            _ => value.Items?.Count > 0,
        };

    public Children Open(Value value) =>
        value switch
        {
            Unavailable { Thrown: { } thrown } => Open(thrown),
            Group group => new(group.Members),
            StaticMembers statics => Spliced(statics, new MemberList(caller).Static(statics.Owner)),
            Section { Kind: SectionKind.Raw } section => OpenRaw(section.Owner),
            Section { Kind: SectionKind.NonPublic } section => Spliced(
                section.Owner,
                new MemberList(caller).Instance(section.Owner.Type.SelfAndBases, isPublic: false)
            ),
            Section section => new(
                [],
                Items.Walk(Enumeration.Of(section.Owner, caller), MaxResults),
                ItemsHavePaths: false
            ),
            ObjectValue instance => ThroughProxy(instance)
                ?? (
                    instance.Items is { } items
                        ? new(Spliced(instance, AddedMembers(instance)).Members, items)
                        : OpenRaw(instance)
                ),
            Sequence { Key: { } key } => new([new Variable("Key", ".Key", () => key)], value.Items),
            _ => new([], value.Items),
        };

    private bool HasMembers(RuntimeType type) =>
        type.Fields.Exists(field => field.SourceName is not null) || (caller.MayRunCode && type.Properties.Count > 0);

    // A collection's own fields would only repeat its items. Those of a subclass are worth seeing.
    private List<Member> AddedMembers(ObjectValue collection) =>
        new MemberList(caller).Instance(
            collection.Type.SelfAndBases.TakeWhile(type =>
                !Layouts.IsKnown(type) && !type.FullName.StartsWith("System.Collections.", StringComparison.Ordinal)
            ),
            isPublic: true
        );

    private Children OpenRaw(ObjectValue value)
    {
        if (value.TupleElements is [_, ..] elements)
            return new(elements);
        var list = new MemberList(caller);
        var children = Spliced(value, list.Instance(value.Type.SelfAndBases, isPublic: true));
        if (list.Static(value.Type).Count > 0)
            children.Members.Add(new Variable("Static members", null, () => new StaticMembers(value.Type)));
        if (list.Instance(value.Type.SelfAndBases, isPublic: false).Count > 0)
            children.Members.Add(SectionOf(value, "Non-public members", SectionKind.NonPublic));
        if (caller.MayRunCode && children.Items is null && Enumeration.IsEnumerable(value))
            children.Members.Add(SectionOf(value, "Results view", SectionKind.Results));
        return children;
    }

    private static Variable SectionOf(ObjectValue value, string name, SectionKind kind) =>
        new(name, "", () => new Section(value, kind));

    // A DebuggerTypeProxy is a class whose public members are shown in place of the object's own.
    private Children? ThroughProxy(ObjectValue value)
    {
        var owners = value.Type.SelfAndBases.TakeWhile(type => type.HasSymbols || value.Items is null);
        if (
            !caller.MayRunCode || owners.Select(ProxyOf).FirstOrDefault(proxy => proxy is not null) is not { } proxyType
        )
            return null;
        try
        {
            var proxy = caller.Call(new StaticMembers(proxyType), ".ctor", value);
            var shown = new MemberList(caller)
                .Instance(proxyType.SelfAndBases, isPublic: true)
                .FindAll(member => member.IsPublic);
            var (members, items, _) = Spliced(proxy, shown);
            // They are not the object's members, so no expression leads to them.
            var detached = members.ConvertAll(member =>
                member with
                {
                    Path = Members.Find(value, member.Name, caller.Types) is null ? null : member.Path,
                }
            );
            return new Children(
                [.. detached, SectionOf(value, "Raw view", SectionKind.Raw)],
                items,
                ItemsHavePaths: false
            );
        }
        catch (DebuggerException)
        {
            return null;
        }
    }

    private static RuntimeType? ProxyOf(RuntimeType type) =>
        type.Attribute("DebuggerTypeProxy")?.ReadSerializedString()?.Split(',', StringSplitOptions.TrimEntries)
            is [var name, .. var rest]
        && type.Types.Index.Find(name, type.Module, rest.FirstOrDefault()) is var (module, handle)
            ? type.Types.Defined(
                module,
                handle,
                [.. type.Arguments.Take(module.Image!.Metadata.GetTypeDefinition(handle).GetGenericParameters().Count)]
            )
            : null;

    // A member that is marked RootHidden is replaced by its own children.
    private Children Spliced(Value owner, List<Member> members)
    {
        var (variables, items) = (new List<Variable>(), (Items?)null);
        foreach (var member in members)
        {
            var isShadowed = variables.Exists(other => other.Name == member.SourceName);
            var name = isShadowed ? $"{member.SourceName} ({member.Owner.Name})" : member.SourceName!;
            var variable = new Variable(
                name,
                isShadowed ? null : $".{name}",
                () => Read(owner, member),
                member is Property property ? (owner, property) : null
            );
            if (MemberList.Browsing(member) != DebuggerBrowsableState.RootHidden)
                variables.Add(variable);
            else if (variable.Read() is var inner && inner is Unavailable)
                variables.Add(variable with { Read = () => inner });
            else if (inner.Items is { } found)
                items ??= found;
            else if (inner is ObjectValue instance)
                variables.AddRange(Inlined(instance, variable.Path));
        }
        return new Children(variables, items, ItemsHavePaths: false);
    }

    // One level only, as an object may hide itself.
    private IEnumerable<Variable> Inlined(ObjectValue inner, string? path) =>
        new MemberList(caller)
            .Instance(inner.Type.SelfAndBases, isPublic: true)
            .Select(member => new Variable(
                member.SourceName!,
                path is null ? null : $"{path}.{member.SourceName}",
                () => Read(inner, member)
            ));

    private Value Read(Value owner, Member member)
    {
        try
        {
            // Listing static fields must not run a static constructor before the program would.
            return Members.Read(
                owner,
                member,
                member is Field or Property { IsStatic: true, BackingField: not null } ? caller.WithoutCode() : caller
            );
        }
        catch (CallThrewException error)
        {
            return new Unavailable($"threw {new ThrownException(error.Thrown).Summary}", error.Thrown);
        }
        catch (DebuggerException error)
        {
            return new Unavailable(error.Message);
        }
    }
}

internal enum SectionKind
{
    Raw,
    NonPublic,
    Results,
}

/// <summary>A heading among an object's children, under which it is shown in another way.</summary>
internal sealed class Section(ObjectValue owner, SectionKind kind) : Value
{
    public ObjectValue Owner => owner;

    public SectionKind Kind => kind;

    public override string Display => kind == SectionKind.Results ? "Opening this enumerates it" : "";
}
