using System.Diagnostics;
using AttachProxy.Debugger.Calls;
using AttachProxy.Debugger.Values.Collections;

namespace AttachProxy.Debugger.Display;

/// <summary>
/// The children of an opened value: named members, then numbered items. No getter runs until its variable is read.
/// </summary>
/// <param name="ItemsHavePaths">
/// Whether appending an index to the value's expression gives an expression for an item.
/// </param>
internal sealed record Children(List<Variable> Members, Items? Items = null, bool ItemsHavePaths = true);

/// <summary>Lists the children that the user sees on opening a value.</summary>
internal sealed class Explorer(Caller caller)
{
    private const int MaxResults = 1000;

    private readonly MemberList list = new(caller);

    /// <summary>Whether the value has children. This runs no code in the target.</summary>
    public bool CanOpen(Value value) =>
        value switch
        {
            Unavailable unavailable => unavailable.Thrown is not null,
            Group group => group.Members.Count > 0,
            Section or StaticMembers => true,
            ObjectValue { Items: { } items } collection => items.Count > 0 || AddedMembers(collection).Count > 0,
            ObjectValue instance when UnionMembers(instance) is { } members => members.Count > 0,
            ObjectValue instance => instance.Type.SelfAndBases.Exists(HasMembers) || CanEnumerate(instance),
            _ => value.Items?.Count > 0,
        };

    public Children Open(Value value) =>
        value switch
        {
            Unavailable { Thrown: { } thrown } => Open(thrown),
            Group group => new(group.Members),
            StaticMembers statics => Spliced(statics, list.Static(statics.Owner)),
            Section section => OpenSection(section.Owner, section.Kind),
            ObjectValue instance => OpenObject(instance),
            Sequence { Key: { } key } => new([new Variable("Key", ".Key", () => key)], value.Items),
            _ => new([], value.Items),
        };

    private Children OpenSection(ObjectValue owner, SectionKind kind) =>
        kind switch
        {
            SectionKind.Raw => OpenRaw(owner),
            SectionKind.NonPublic => Spliced(owner, list.Instance(owner.Type.SelfAndBases, isPublic: false)),
            _ => new([], Items.Walk(Enumeration.Of(owner, caller), MaxResults), ItemsHavePaths: false),
        };

    private Children OpenObject(ObjectValue value)
    {
        if (value.Items is null && UnionMembers(value) is { } members)
            return Spliced(value, members);
        if (ThroughProxy(value) is { } proxied)
            return proxied;
        return value.Items is { } items ? new(Spliced(value, AddedMembers(value)).Members, items) : OpenRaw(value);
    }

    private bool CanEnumerate(ObjectValue value) => caller.MayRunCode && Enumeration.IsEnumerable(value);

    // An F# union shows the fields of its current case, then the properties that the user declared. Listing all fields
    // would be wrong, because a struct union also has the fields of its other cases.
    private List<Member>? UnionMembers(ObjectValue value)
    {
        if (Unions.CaseOf(value, caller) is not { } unionCase)
            return null;
        var added = list.Instance(value.Type.SelfAndBases.Where(type => type.IsUsers), isPublic: true);
        return [.. unionCase.Fields, .. added.Where(member => member.Attribute("CompilerGenerated") is null)];
    }

    private bool HasMembers(RuntimeType type) =>
        type.Fields.Exists(field => field.SourceName is not null) || (caller.MayRunCode && type.Properties.Count > 0);

    // A collection's own fields would only repeat its items. Those of a subclass are worth seeing.
    private List<Member> AddedMembers(ObjectValue collection)
    {
        static bool IsSubclass(RuntimeType type) =>
            !Layouts.IsKnown(type) && !type.FullName.StartsWith("System.Collections.", StringComparison.Ordinal);
        return list.Instance(collection.Type.SelfAndBases.TakeWhile(IsSubclass), isPublic: true);
    }

    private Children OpenRaw(ObjectValue value)
    {
        if (value.TupleElements is [_, ..] elements)
            return new(elements);
        var children = Spliced(value, list.Instance(value.Type.SelfAndBases, isPublic: true));
        if (list.Static(value.Type).Count > 0)
            children.Members.Add(new Variable("Static members", null, () => new StaticMembers(value.Type)));
        if (list.Instance(value.Type.SelfAndBases, isPublic: false).Count > 0)
            children.Members.Add(SectionOf(value, "Non-public members", SectionKind.NonPublic));
        if (children.Items is null && CanEnumerate(value))
            children.Members.Add(SectionOf(value, "Results view", SectionKind.Results));
        return children;
    }

    private static Variable SectionOf(ObjectValue value, string name, SectionKind kind) =>
        new(name, "", () => new Section(value, kind));

    // A DebuggerTypeProxy is a class whose public members are shown in place of the object's own.
    private Children? ThroughProxy(ObjectValue value)
    {
        if (!caller.MayRunCode)
            return null;
        var owners = value.Type.SelfAndBases.TakeWhile(type => type.IsUsers || value.Items is null);
        if (owners.Select(ProxyOf).FirstOrDefault(proxy => proxy is not null) is not { } proxyType)
            return null;
        // The proxy's members are not members of the object, so they have an expression only if the object has a member
        // of the same name.
        Variable Detached(Variable member) =>
            Members.Find(value, member.Name, caller.Types) is null ? member with { Path = null } : member;
        try
        {
            var proxy = caller.Call(new StaticMembers(proxyType), ".ctor", value);
            var shown = list.Instance(proxyType.SelfAndBases, isPublic: true).FindAll(member => member.IsPublic);
            var children = Spliced(proxy, shown);
            var raw = SectionOf(value, "Raw view", SectionKind.Raw);
            return children with { Members = [.. children.Members.Select(Detached), raw] };
        }
        catch (DebuggerException)
        {
            return null;
        }
    }

    // The attribute holds the full name of the proxy type, optionally followed by the name of its assembly.
    private static RuntimeType? ProxyOf(RuntimeType type)
    {
        if (type.Attribute("DebuggerTypeProxy")?.ReadSerializedString() is not { } written)
            return null;
        var parts = written.Split(',', StringSplitOptions.TrimEntries);
        return type.Types.Index.Find(parts[0], type.Module, parts.ElementAtOrDefault(1)) is var (module, handle)
            ? type.Types.DefinedWithFirstOf(module, handle, type.Arguments)
            : null;
    }

    // A member that is marked RootHidden is replaced by its children. If it is not an object or a collection, the
    // member itself is shown.
    private Children Spliced(Value owner, List<Member> members)
    {
        var variables = new List<Variable>();
        Items? items = null;
        foreach (var member in members)
        {
            var variable = VariableOf(
                owner,
                member,
                isShadowed: variables.Exists(other => other.Name == member.SourceName)
            );
            if (MemberList.Browsing(member) != DebuggerBrowsableState.RootHidden)
            {
                variables.Add(variable);
                continue;
            }
            var inner = variable.Read();
            if (inner.Items is { } found)
                items ??= found;
            else if (inner is ObjectValue instance)
                variables.AddRange(Inlined(instance, variable.Path));
            else
                variables.Add(inner is Unavailable ? variable with { Read = () => inner } : variable);
        }
        return new Children(variables, items, ItemsHavePaths: false);
    }

    private Variable VariableOf(Value owner, Member member, bool isShadowed)
    {
        var name = isShadowed ? $"{member.SourceName} ({member.Owner.Name})" : member.SourceName!;
        var setter = member is Property property ? (owner, property) : ((Value, Property)?)null;
        return new Variable(name, isShadowed ? null : $".{name}", () => Read(owner, member), setter);
    }

    // Only one level is inlined, because a RootHidden member may refer back to its own object.
    private IEnumerable<Variable> Inlined(ObjectValue inner, string? path) =>
        list.Instance(inner.Type.SelfAndBases, isPublic: true)
            .Select(member => VariableOf(inner, member, isShadowed: false))
            .Select(variable => variable with { Path = path is null ? null : path + variable.Path });

    private Value Read(Value owner, Member member)
    {
        try
        {
            // Listing static fields must not run a static constructor before the program would.
            var isStored = member is Field or Property { IsStatic: true, BackingField: not null };
            return Members.Read(owner, member, isStored ? caller.WithoutCode() : caller);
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

/// <summary>
/// A heading among an object's children, such as "Raw view", that opens to another view of the same object.
/// </summary>
internal sealed class Section(ObjectValue owner, SectionKind kind) : Value
{
    public ObjectValue Owner => owner;

    public SectionKind Kind => kind;

    public override string Display => kind == SectionKind.Results ? "Opening this enumerates it" : "";
}
