using AttachProxy.Debugger.Calls;

namespace AttachProxy.Debugger.Expressions;

/// <summary>
/// Equality and order as LINQ sees them: by <c>Equals</c> and <c>CompareTo</c>, and not by operators.
/// </summary>
internal sealed class Comparisons(Caller caller) : IEqualityComparer<Value>, IComparer<Value>
{
    public static bool AreEqual(Value left, Value right, Caller caller) => new Comparisons(caller).Equals(left, right);

    /// <summary>The elements of a tuple, an anonymous object or a pair. Null for anything else.</summary>
    public static List<Value>? PartsOf(Value value) =>
        ((value as Group)?.Members ?? (value as ObjectValue)?.TupleElements) is [_, ..] parts
            ? parts.ConvertAll(part => part.Read())
            : null;

    public bool Equals(Value? left, Value? right)
    {
        caller.RequireTime();
        if (left!.IsNull || right!.IsNull)
            return left.IsNull && right!.IsNull;
        if (left is Scalar a && right is Scalar b)
            return a.IsNumber && b.IsNumber ? AreEqualNumbers(a, b) : Equals(a.Data, b.Data);
        if (PartsOf(left) is { } these && PartsOf(right) is { } those)
            return these.SequenceEqual(those, this);
        if (left is not ObjectValue || !HasOwnEquality(left.Type!))
            return left.Object is not null && left.Object.Native.Location == right.Object?.Native.Location;
        var equals = caller.Types.Object.Methods.Find(method => method is { Name: "Equals", IsStatic: false })!;
        return caller.Call(equals, left, right).As<bool>();
    }

    // An object's address cannot serve as its hash code, because the object may move between two calls.
    public int GetHashCode(Value value) =>
        value switch
        {
            Scalar { Integer: { } integer } => ((double)integer).GetHashCode(),
            Scalar { IsNumber: true } number => Convert.ToDouble(number.Data).GetHashCode(),
            Scalar scalar => scalar.Data?.GetHashCode() ?? 0,
            _ when PartsOf(value) is { } parts => parts.Select(GetHashCode).Aggregate(0, HashCode.Combine),
            ObjectValue when caller.MayRunCode => caller.Call(value, nameof(GetHashCode)).As<int>(),
            _ => 0,
        };

    public int Compare(Value? left, Value? right)
    {
        if (left!.IsNull || right!.IsNull)
            return right!.IsNull.CompareTo(left.IsNull);
        if (PartsOf(left) is { } these && PartsOf(right) is { } those)
            return these.Zip(those, Compare).FirstOrDefault(order => order != 0);
        return ((left as Scalar)?.Data, (right as Scalar)?.Data) switch
        {
            (string a, string b) => CompareTexts(a, b),
            (IComparable a, { } b) when a.GetType() == b.GetType() => a.CompareTo(b),
            (not null, not null) when Operators.Truth(Operators.Apply("<", left, right, caller)) => -1,
            (not null, not null) => Equals(left, right) ? 0 : 1,
            _ => caller.Call(left, nameof(IComparable.CompareTo), right).As<int>(),
        };
    }

    // Equals, unlike ==, treats two NaNs as equal.
    private static bool AreEqualNumbers(Scalar a, Scalar b) =>
        Arithmetic.TryApply("==", a, b) is { Data: true } || (a is not EnumValue && Equals(a.Data, b.Data));

    // The debugger runs without culture data. For plain words, this gives the same order as most cultures.
    private static int CompareTexts(string a, string b)
    {
        var order = string.Compare(a, b, StringComparison.OrdinalIgnoreCase);
        return order != 0 ? order : string.CompareOrdinal(b, a);
    }

    private static bool HasOwnEquality(RuntimeType type) =>
        type.SelfAndBases.SkipLast(1).Any(owner => owner.Methods.Exists(method => method.Name == "Equals"));
}
