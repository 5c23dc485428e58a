namespace AttachProxy.Debugger.Calls;

/// <summary>
/// Rates how well a value converts to a type without a cast. A null cost means that it does not convert. The overload
/// with the lowest cost is chosen.
/// </summary>
internal static class ConversionCosts
{
    /// <summary>
    /// Costs from this one up are for conversions that the compiler would refuse, but whose meaning is clear in a
    /// debugger.
    /// </summary>
    public const int Lenient = 100;

    private const int Constant = 15;
    private const int Supertype = 20;
    private const int ToObject = 50;
    private const int Collection = 60;
    private const int UserDefined = 70;

    public static int? Of(Value value, RuntimeType target, TypeSystem types)
    {
        if (target.Kind == TypeKind.ByReference)
        {
            if (value is not ByReference reference)
                return Of(value, target.Arguments[0], types) + Lenient;
            return reference.Place?.DeclaredType!.IsSameAs(target.Arguments[0]) != false ? 0 : null;
        }
        if (value is DefaultLiteral)
            return 1;
        if (value.IsNull && !target.CanBeNull)
            return null;

        var declared = types.StaticTypeOf(value);
        if (declared is not null && Between(declared, target) is { } cost)
            return cost;
        if (value.IsNull && declared is null)
            return target == types.Object ? ToObject : Supertype;
        if (value.IsNull)
            return declared!.MayAlsoBe(target) ? Lenient : null;
        if (types.ActualTypeOf(value) is not { } actual)
            return null;
        if (ByContent(value, target.WithoutNullable, types) is { } byContent)
            return byContent;
        // If one conversion operator makes two overloads fit, prefer the overload that takes its exact result type.
        if (Operator("op_Implicit", actual, target) is { } conversion)
            return UserDefined + (Numbers.Widening(conversion.Type, target.WithoutNullable) ?? 0);
        return Between(actual, target) + Lenient;
    }

    /// <summary>
    /// Finds a conversion operator that either type defines. If its result is a number, that may still need widening.
    /// </summary>
    public static Method? Operator(string name, RuntimeType from, RuntimeType to)
    {
        to = to.WithoutNullable;
        // Between numbers, C# uses only its own conversions, though decimal and nint define theirs as operators.
        if (to.IsStackOnly || (Numbers.IsNumber(from) && Numbers.IsNumber(to)))
            return null;
        int? CostAfter(Method method) => method.Type.IsSameAs(to) ? 0 : Numbers.Widening(method.Type, to);
        int? Cost(Method method) => Between(from, method.Parameters[0].Type) + CostAfter(method);

        var defined = from.SelfAndBases.Append(to).SelectMany(type => type.Methods);
        return defined.Where(method => method.Name == name && Cost(method) is not null).MinBy(Cost);
    }

    /// <summary>Finds the public constructor of a collection that takes only an <c>IEnumerable&lt;T&gt;</c>.</summary>
    public static Method? CollectionConstructor(RuntimeType type) =>
        type.Methods.Find(method =>
            method is { IsConstructor: true, IsPublic: true, ParameterCount: 1 }
            && method.Parameters[0].Type.FullName == Enumeration.GenericInterface
        );

    public static int? Between(RuntimeType from, RuntimeType to)
    {
        if (from.IsSameAs(to))
            return 0;
        if (to.NullableOf is { } content)
            return Between(from.WithoutNullable, content) + 1;
        if (Numbers.Widening(from, to) is { } distance)
            return distance;
        if (from.IsStackOnly || !from.IsAssignableTo(to))
            return null;
        if (to.FullName == "System.Object")
            return ToObject;
        var steps = from.Supertypes().TakeWhile(type => type.Shape != to.Shape).Count();
        return Math.Min(Supertype + steps, ToObject - 1);
    }

    private static int? ByContent(Value value, RuntimeType target, TypeSystem types) =>
        value switch
        {
            Scalar { IsConstant: true } constant and not EnumValue => OfConstant(constant, target),
            Group group when types.ActualTypeOf(group)?.Shape == target.Shape => OfParts(group, target, types),
            Sequence sequence when CanFill(sequence, target, types) => Collection,
            _ => null,
        };

    private static int? OfConstant(Scalar constant, RuntimeType target) =>
        constant.Data switch
        {
            int or long when Numbers.Fits(constant, target) || (constant.Integer == 0 && target.IsEnum) => Constant,
            double when target.Name is "float" or "decimal" => 2 * Lenient,
            _ => null,
        };

    private static int? OfParts(Group group, RuntimeType target, TypeSystem types)
    {
        var costs = group.Members.Zip(target.Arguments, (member, type) => Of(member.Read(), type, types));
        return costs.Aggregate((sum, next) => sum + next);
    }

    private static bool CanFill(Sequence sequence, RuntimeType target, TypeSystem types)
    {
        if (Enumeration.ElementOf(target) is not { } element)
            return false;
        var canBeMade = types.ArrayOf(element).IsAssignableTo(target) || CollectionConstructor(target) is not null;
        return canBeMade && sequence.All.TrueForAll(item => Of(item, element, types) is not null);
    }
}

/// <summary>The keyword <c>default</c>, whose type depends on where it is used.</summary>
internal sealed class DefaultLiteral() : Scalar(null);
