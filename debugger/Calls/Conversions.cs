namespace AttachProxy.Debugger.Calls;

/// <summary>Converts values to other types.</summary>
internal static class Conversions
{
    /// <summary>Converts implicitly, as an assignment does.</summary>
    public static Value Convert(Value value, RuntimeType target, Caller caller)
    {
        if (ConversionCosts.Of(value, target, caller.Types) is null)
            throw Refusal(value, target);
        return value is ByReference ? value : Cast(value, target.WithoutRef, caller);
    }

    public static Value Cast(Value value, RuntimeType target, Caller caller)
    {
        if (value is DefaultLiteral)
            return Default(target, caller);
        if (!value.IsNull)
            return ChangeType(value, target.WithoutNullable, caller).DeclaredAs(target);
        if (!target.CanBeNull || (value.DeclaredType is { } declared && !MayCast(declared, target)))
            throw Refusal(value, target);
        return value.DeclaredAs(target);
    }

    /// <summary>Implements the <c>as</c> operator.</summary>
    public static Value CastOrNull(Value value, RuntimeType target, Caller caller)
    {
        if (!target.CanBeNull)
            throw new DebuggerException($"The operator as needs a type that can be null, such as {target.Name}?.");
        if (caller.Types.StaticTypeOf(value) is { } declared && !declared.MayAlsoBe(target))
            throw new DebuggerException($"Cannot convert {declared.Name} to {target.Name}.");
        var fits = caller.Types.ActualTypeOf(value)?.IsAssignableTo(target.WithoutNullable) == true;
        return (fits ? value : new Scalar(null)).DeclaredAs(target);
    }

    /// <summary>
    /// Applies an object's implicit conversion to a number, bool or string. Any other value is returned unchanged.
    /// </summary>
    public static Value ToPrimitive(Value value, Caller caller)
    {
        var conversion = value is ObjectValue { Type: var type } ? ToPrimitiveOf(type) : null;
        return conversion is null ? value : caller.Call(conversion, null, value);
    }

    /// <summary>
    /// Finds the type's implicit conversion to a number, bool or string. The narrowest number type is preferred.
    /// </summary>
    public static Method? ToPrimitiveOf(RuntimeType type) =>
        type
            .SelfAndBases.SelectMany(owner => owner.Methods)
            .Where(method => method.Name == "op_Implicit" && type.IsAssignableTo(method.Parameters[0].Type))
            .Where(method => Numbers.IsNumber(method.Type) || method.Type.Name is "bool" or "string")
            .MinBy(method => Numbers.Rank(method.Type));

    public static Value Default(RuntimeType type, Caller caller)
    {
        const int largestScalar = 16;
        if (type.CanBeNull)
            return new Scalar(null).DeclaredAs(type);
        return Scalar.TryRead(type, () => new byte[largestScalar]) ?? (Value)caller.Marshaller.Allocate(type);
    }

    private static bool MayCast(RuntimeType from, RuntimeType to) =>
        from.MayAlsoBe(to)
        || (Numbers.IsNumber(from.WithoutNullable.Underlying) && Numbers.IsNumber(to.WithoutNullable.Underlying))
        || (from.NullableOf is { } content && UserDefined(content, to) is not null);

    private static Value ChangeType(Value value, RuntimeType target, Caller caller)
    {
        if (value is Scalar { IsNumber: true } number && Numbers.IsNumber(target.Underlying))
            return Numbers.Cast(number, target);
        if (value is Sequence sequence && Enumeration.ElementOf(target) is { } element)
            return Fill(sequence, target, element, caller);

        var actual = caller.Types.ActualTypeOf(value) ?? throw Refusal(value, target);
        if (value is Group group && actual.Shape == target.Shape)
        {
            var constructor = target.Methods.Find(method => method.IsConstructor)!;
            return caller.Call(constructor, null, [.. group.Members.Select(member => member.Read())]);
        }
        if (actual.IsAssignableTo(target))
            return value;
        var conversion = UserDefined(actual, target) ?? ToOtherNumber(actual, target);
        var converted = caller.Call(conversion ?? throw Refusal(value, target), null, value);
        return converted is Scalar { IsNumber: true } narrower ? Numbers.Cast(narrower, target) : converted;
    }

    private static Value Fill(Sequence sequence, RuntimeType target, RuntimeType element, Caller caller)
    {
        var typed = new Sequence(sequence.All.ConvertAll(item => Convert(item, element, caller)), element);
        if (caller.Types.ArrayOf(element).IsAssignableTo(target))
            return typed;
        return caller.Call(
            ConversionCosts.CollectionConstructor(target) ?? throw Refusal(sequence, target),
            null,
            typed
        );
    }

    // A cast may first use the object's implicit conversion to a number, and then narrow that number.
    private static Method? ToOtherNumber(RuntimeType from, RuntimeType to) =>
        Numbers.IsNumber(to) && ToPrimitiveOf(from) is { } found && Numbers.IsNumber(found.Type) ? found : null;

    private static Method? UserDefined(RuntimeType from, RuntimeType to) =>
        ConversionCosts.Operator("op_Implicit", from, to) ?? ConversionCosts.Operator("op_Explicit", from, to);

    private static DebuggerException Refusal(Value value, RuntimeType target)
    {
        var isWrongType = !value.IsNull || target.CanBeNull;
        return new($"Cannot convert {(isWrongType ? value.TypeName : "null")} to {target.Name}.");
    }
}
