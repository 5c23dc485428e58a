namespace AttachProxy.Debugger.Values;

internal enum GroupKind
{
    Locals,
    Anonymous,
    Tuple,

    /// <summary>A dictionary's entry.</summary>
    Pair,
}

/// <summary>Variables that belong together, though no object in the target holds them.</summary>
internal sealed class Group(GroupKind kind, List<Variable> members) : Value
{
    public GroupKind Kind => kind;

    public List<Variable> Members => members;

    public override string TypeName =>
        kind switch
        {
            GroupKind.Anonymous => "<anonymous type>",
            GroupKind.Tuple => "<tuple>",
            _ => "",
        };

    public override string Display => "{...}";

    public static Group Pair(Func<Value> key, Func<Value> value) =>
        new(GroupKind.Pair, [new("Key", null, key), new("Value", null, value)]);

    public override Value? Field(string name)
    {
        bool IsNamed(Variable member, int position) =>
            member.Name == name || (kind == GroupKind.Tuple && name == Tuples.DefaultName(position));

        return members.Where(IsNamed).LastOrDefault()?.Read();
    }
}
