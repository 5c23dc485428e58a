namespace AttachProxy.Debugger.Calls;

/// <summary>Finds the type of any value, including values that the debugger created itself.</summary>
internal static class TypesOfValues
{
    /// <summary>
    /// The type that the value has in the target, or would have there. Null for null, and for values that cannot exist
    /// there.
    /// </summary>
    public static RuntimeType? ActualTypeOf(this TypeSystem types, Value value) =>
        value switch
        {
            { Type: { } type } => type,
            Scalar { Data: { } data } => types.Core(data.GetType().FullName!),
            Sequence sequence => types.ArrayOf(sequence.ElementType ?? types.CommonTypeOf(sequence.All)),
            Group { Kind: GroupKind.Tuple, Members.Count: <= Tuples.MaxDirectElements } tuple => types.Core(
                $"System.ValueTuple`{tuple.Members.Count}",
                PartsOf(types, tuple)
            ),
            Group { Kind: GroupKind.Pair } pair => types.Core(
                "System.Collections.Generic.KeyValuePair`2",
                PartsOf(types, pair)
            ),
            _ => null,
        };

    /// <summary>
    /// The type that the compiler would give the value. If the declared type does not fit the value, as can happen in
    /// optimised generic code, this is the actual type.
    /// </summary>
    public static RuntimeType? StaticTypeOf(this TypeSystem types, Value value)
    {
        var actual = types.ActualTypeOf(value);
        return value.DeclaredType is { } declared && actual?.IsAssignableTo(declared.WithoutNullable) != false
            ? declared
            : actual;
    }

    private static RuntimeType[] PartsOf(TypeSystem types, Group group) =>
        [.. group.Members.Select(member => types.StaticTypeOf(member.Read()) ?? types.Object)];

    public static RuntimeType CommonTypeOf(this TypeSystem types, List<Value> items)
    {
        bool TakesAll(RuntimeType type) =>
            items.TrueForAll(item => ConversionCosts.Of(item, type, types) < ConversionCosts.Lenient);

        var ofItems = items.Select(types.StaticTypeOf).OfType<RuntimeType>().Distinct().ToList();
        var bases = ofItems.FirstOrDefault()?.SelfAndBases ?? [];
        return ofItems.Concat(bases).FirstOrDefault(TakesAll) ?? types.Object;
    }
}
