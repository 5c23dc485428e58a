namespace AttachProxy.Debugger.Calls;

/// <summary>Turns a value into one of another type.</summary>
internal static class Conversions
{
    /// <summary>As an assignment does.</summary>
    public static Value Convert(Value value, RuntimeType target, Caller caller)
    {
        if (ConversionCosts.Of(value, target, caller.Types) is null)
            throw Refusal(value, target);
        return value is ByReference
            ? value
            : Cast(value, target.Kind == TypeKind.ByReference ? target.Arguments[0] : target, caller);
    }

    public static Value Cast(Value value, RuntimeType target, Caller caller)
    {
        if (value is DefaultLiteral)
            return Default(target, caller);
        if (value.IsNull)
            return target.IsValueType && target.NullableOf is null
                ? throw Refusal(value, target)
                : value.DeclaredAs(target);
        return ChangeType(value, target.NullableOf ?? target, caller).DeclaredAs(target);
    }

    public static Value Default(RuntimeType type, Caller caller)
    {
        const int largestScalar = 16;
        if (!type.IsValueType || type.NullableOf is not null)
            return new Scalar(null).DeclaredAs(type);
        return Scalar.TryRead(type, () => new byte[largestScalar]) ?? (Value)caller.Marshaller.Allocate(type);
    }

    private static Value ChangeType(Value value, RuntimeType target, Caller caller)
    {
        switch (value)
        {
            case Scalar { IsNumber: true } number when Numbers.IsNumber(target.Underlying):
                return Numbers.Cast(number, target);
            case Group { Kind: GroupKind.Tuple or GroupKind.Pair } group
                when caller.Types.ActualTypeOf(group)?.Shape == target.Shape:
                return caller.Call(
                    target.Methods.Find(method => method.IsConstructor)!,
                    null,
                    [.. group.Members.Select(member => member.Read())]
                );
            case Sequence sequence when Enumeration.ElementOf(target) is { } element:
                var typed = new Sequence(sequence.All.ConvertAll(item => Convert(item, element, caller)), element);
                if (caller.Types.ArrayOf(element).IsAssignableTo(target))
                    return typed;
                return caller.Call(
                    ConversionCosts.CollectionConstructor(target) ?? throw Refusal(value, target),
                    null,
                    typed
                );
        }

        var actual = caller.Types.ActualTypeOf(value) ?? throw Refusal(value, target);
        if (actual.IsAssignableTo(target))
            return value;
        var conversion = ConversionCosts.Operator("op_Implicit", actual, target)
            ?? ConversionCosts.Operator("op_Explicit", actual, target);
        return caller.Call(conversion ?? throw Refusal(value, target), null, value);
    }

    private static DebuggerException Refusal(Value value, RuntimeType target) =>
        new($"Cannot convert {(value.IsNull ? "null" : value.TypeName)} to {target.Name}.");
}
