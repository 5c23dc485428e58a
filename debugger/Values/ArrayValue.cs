namespace AttachProxy.Debugger.Values;

internal sealed class ArrayValue(CorValue native, RuntimeType type) : Value
{
    private readonly int[] dimensions = native.ArrayDimensions;

    public CorValue Native => native;

    public override string TypeName => type.Name;

    public override string Display => $"{{{WithRank(new RuntimeType(type.Native.Element, type.Modules).Name, string.Join(", ", dimensions))}}}";

    public override int Count => native.ArrayLength;

    /// <summary>C# puts an array's own brackets before those of its elements: <c>int[2][]</c>.</summary>
    public static string WithRank(string element, string rank)
    {
        var brackets = element.IndexOf('[', element.LastIndexOf('>') + 1);
        return element.Insert(brackets < 0 ? element.Length : brackets, $"[{rank}]");
    }

    public override Variable Item(int position)
    {
        var indices = new int[dimensions.Length];
        for (int i = indices.Length - 1, rest = position; i >= 0; rest /= dimensions[i--]) indices[i] = rest % dimensions[i];
        var name = $"[{string.Join(", ", indices)}]";
        return new Variable(name, name, () => Read(() => native.Element(position), type.Modules));
    }

    public override Value? Member(string name) => name switch
    {
        "Length" => new Scalar(Count),
        "Rank" => new Scalar(dimensions.Length),
        _ => null,
    };

    public override Value Index(List<Value> keys)
    {
        if (keys.Count != dimensions.Length) throw new DebuggerException($"{TypeName} takes {dimensions.Length} indices, not {keys.Count}.");
        var position = 0;
        for (var i = 0; i < keys.Count; i++) position = (position * dimensions[i]) + Position(keys[i], dimensions[i]);
        return Item(position).Read();
    }
}
