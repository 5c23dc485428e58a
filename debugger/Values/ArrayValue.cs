namespace AttachProxy.Debugger.Values;

internal sealed class ArrayValue(TargetObject target) : Value
{
    public int[] Dimensions { get; } = target.Native.ArrayDimensions;

    public int Length { get; } = target.Native.ArrayLength;

    public override TargetObject Object => target;

    public override RuntimeType Type => target.Type;

    public RuntimeType ElementType => Type.Arguments[0];

    public override string Display => "{" + TypeNames.WithRank(ElementType.Name, string.Join(", ", Dimensions)) + "}";

    public override Items Items => new(Length, position => Element(position).Read());

    /// <summary>
    /// Returns the element at a flat position, which runs through all dimensions with the last changing fastest.
    /// </summary>
    public Storage Element(int position) => target.Part(array => array.Element(position), () => ElementType);

    public int[] IndicesOf(int position)
    {
        var indices = new int[Dimensions.Length];
        for (var i = indices.Length - 1; i >= 0; i--)
            (position, indices[i]) = Math.DivRem(position, Dimensions[i]);
        return indices;
    }

    /// <summary>The memory of some elements, in one read.</summary>
    public byte[] ReadBytes(int start, int count)
    {
        if (count == 0)
            return [];
        if (count < 0 || start + count > Length)
            throw new DebuggerException($"{Display} has no {count} elements from {start}.");
        var first = target.Native.Element(start);
        return Type.Types.Modules.Process.ReadMemory(first.Location, count * first.Size);
    }

    public override Value? Field(string name) =>
        name switch
        {
            "Length" => new Scalar(Length),
            "Rank" => new Scalar(Dimensions.Length),
            _ => null,
        };
}
