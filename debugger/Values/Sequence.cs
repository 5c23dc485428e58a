namespace AttachProxy.Debugger.Values;

/// <summary>
/// A collection that only the debugger has, such as the result of a query. It is copied into the target if a call needs
/// it.
/// </summary>
internal sealed class Sequence(IEnumerable<Value> source, RuntimeType? elementType = null) : Value
{
    private List<Value>? all;

    /// <summary>
    /// The items, evaluated lazily until <see cref="All"/> is read, so that a query reads no more than it needs.
    /// </summary>
    public IEnumerable<Value> Source => all ?? source;

    public List<Value> All => all ??= [.. source];

    /// <summary>Null if the type can be known only by looking at the items.</summary>
    public RuntimeType? ElementType => elementType;

    /// <summary>The key of one of GroupBy's groups.</summary>
    public Value? Key { get; init; }

    /// <summary>Whether the items are key-value pairs that an indexer looks up by key.</summary>
    public bool IsKeyed { get; init; }

    public override string TypeName => elementType is null ? "<sequence>" : TypeNames.WithRank(elementType.Name, "");

    public override string Display => $"Count = {All.Count}";

    public override Items Items => new(All.Count, position => All[position], IsKeyed);

    public override Value? Field(string name) =>
        name switch
        {
            "Count" or "Length" => new Scalar(All.Count),
            "Key" => Key,
            _ => null,
        };
}
