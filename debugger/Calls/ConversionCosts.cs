namespace AttachProxy.Debugger.Calls;

/// <summary>
/// Whether a value can stand for a type with no cast, and how well. The overload that costs least is chosen.
/// </summary>
internal static class ConversionCosts
{
    /// <summary>
    /// From here on are the conversions that the compiler would refuse, but that a person at a prompt clearly means.
    /// </summary>
    public const int Lenient = 100;

    private const int Constant = 15,
        Supertype = 20,
        ToObject = 50,
        Collection = 60,
        UserDefined = 70;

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
        if (value.IsNull && target.IsValueType && target.NullableOf is null)
            return null;

        var (declared, actual) = (types.StaticTypeOf(value), types.ActualTypeOf(value));
        if (declared is not null && Between(declared, target) is { } cost)
            return cost;
        if (value.IsNull)
            return declared is null ? (target == types.Object ? ToObject : Supertype) : Lenient;
        if (actual is null)
            return null;
        return ByContent(value, target.NullableOf ?? target, types)
            ?? (Operator("op_Implicit", actual, target) is null ? Between(actual, target) + Lenient : UserDefined);
    }

    /// <summary>A conversion that one of the two types defines.</summary>
    public static Method? Operator(string name, RuntimeType from, RuntimeType to) =>
        to.IsStackOnly
            ? null
            : from
                .SelfAndBases.Append(to.NullableOf ?? to)
                .SelectMany(type => type.Methods)
                .Where(method =>
                    method.Name == name
                    && method.Type.IsSameAs(to.NullableOf ?? to)
                    && Between(from, method.Parameters[0].Type) is not null
                )
                .MinBy(method => Between(from, method.Parameters[0].Type));

    /// <summary>The constructor that fills a collection from a sequence.</summary>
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
            return Between(from.NullableOf ?? from, content) + 1;
        if (Numbers.Widening(from, to) is { } distance)
            return distance;
        if (from.IsStackOnly || !from.IsAssignableTo(to))
            return null;
        return to.FullName == "System.Object"
            ? ToObject
            : Supertype
                + Math.Min(
                    from.Supertypes().TakeWhile(type => type.Shape != to.Shape).Count(),
                    ToObject - Supertype - 1
                );
    }

    private static int? ByContent(Value value, RuntimeType target, TypeSystem types) =>
        value switch
        {
            Scalar { Type: null, Data: int or long } literal
                when Numbers.Fits(literal, target) || (literal.Integer == 0 && target.IsEnum) => Constant,
            Scalar { Type: null, Data: double } when target.Name is "float" or "decimal" => 2 * Lenient,
            Group { Kind: GroupKind.Tuple or GroupKind.Pair } group
                when types.ActualTypeOf(group)?.Shape == target.Shape => group
                .Members.Zip(target.Arguments, (member, type) => Of(member.Read(), type, types))
                .Aggregate((sum, next) => sum + next),
            Sequence sequence
                when Enumeration.ElementOf(target) is { } element
                    && (types.ArrayOf(element).IsAssignableTo(target) || CollectionConstructor(target) is not null)
                    && sequence.All.TrueForAll(item => Of(item, element, types) is not null) => Collection,
            _ => null,
        };
}

/// <summary>The keyword <c>default</c>, which takes its type from where it goes.</summary>
internal sealed class DefaultLiteral() : Scalar(null);
