namespace AttachProxy.Debugger.Calls;

internal sealed record CallArgument(Value Value, string? Name = null);

/// <summary>A method with its type arguments, and a value for each of its parameters.</summary>
internal sealed record Match(Method Method, Value[] Arguments, int Cost)
{
    /// <summary>Whether the compiler might have refused to convert one of the arguments.</summary>
    public bool IsLenient => Cost >= ConversionCosts.Lenient * Overloads.PerConversionCost;
}

/// <summary>
/// Chooses among the overloads of a method, and infers their type arguments. If two fit equally well, the earlier wins.
/// </summary>
internal static class Overloads
{
    // Conversion costs are multiplied by PerConversionCost, so the three smaller costs below only break ties.
    public const int PerConversionCost = 100;
    private const int ForBeingGeneric = 20;
    private const int ForGatheringParams = 40;
    private const int PerDefault = 1;

    private const int MaxListed = 5;

    public static Match? Choose(
        IEnumerable<Method> candidates,
        List<CallArgument> arguments,
        List<RuntimeType> typeArguments,
        TypeSystem types
    )
    {
        Match?[] BothForms(Method method) =>
            [
                TryMatch(method, arguments, typeArguments, types, gathersParams: false),
                TryMatch(method, arguments, typeArguments, types, gathersParams: true),
            ];

        return candidates.SelectMany(BothForms).OfType<Match>().MinBy(match => match.Cost);
    }

    /// <summary>Chooses an overload for a call with no named arguments and no type arguments.</summary>
    public static Match? Choose(IEnumerable<Method> candidates, IEnumerable<Value> arguments, TypeSystem types) =>
        Choose(candidates, [.. arguments.Select(argument => new CallArgument(argument))], [], types);

    /// <summary>The error for a call that none of the candidates fits.</summary>
    /// <param name="what">Such as "method Add of Cart".</param>
    public static DebuggerException NoFit(string what, List<Method> candidates, IEnumerable<Value> arguments)
    {
        if (candidates is [])
            return new DebuggerException($"There is no {what}.");
        var given = arguments.Select(argument => argument.TypeName).ToList();
        var overloads = candidates
            .OrderBy(method => Math.Abs(method.ParameterCount - given.Count))
            .Take(MaxListed)
            .Select(method => TypeNames.Listed(method.Parameters.Select(parameter => parameter.Type.Name)))
            .Distinct();
        var taken = string.Join(" or ", overloads);
        return new DebuggerException($"The {what} does not take {TypeNames.Listed(given)}. It takes {taken}.");
    }

    /// <summary>Whether an extension method accepts this receiver. Its other parameters are not checked.</summary>
    public static bool Extends(Method extension, Value receiver, TypeSystem types)
    {
        var wanted = extension.Parameters[0].Type;
        var supertypes = types.StaticTypeOf(receiver)?.Supertypes() ?? [];
        return wanted.Kind == TypeKind.MethodParameter || supertypes.Any(type => type.Shape == wanted.Shape);
    }

    private static Match? TryMatch(
        Method method,
        List<CallArgument> arguments,
        List<RuntimeType> typeArguments,
        TypeSystem types,
        bool gathersParams
    )
    {
        if (arguments.Count > method.ParameterCount && !gathersParams)
            return null;
        var parameters = method.Parameters;
        if (gathersParams && parameters is not [.., { IsParams: true }])
            return null;

        int PositionOf(CallArgument argument, int index) =>
            argument.Name is null
                ? Math.Min(index, parameters.Count - 1)
                : parameters.FindIndex(parameter => parameter.Name == argument.Name);
        var positions = arguments.Select(PositionOf).ToList();
        if (positions.Contains(-1))
            return null;
        bool IsGathered(int position) => gathersParams && position == parameters.Count - 1;
        RuntimeType Wanted(int position) =>
            IsGathered(position) ? parameters[position].Type.Arguments[0] : parameters[position].Type;

        var arity = method.TypeParameterNames.Count;
        if (typeArguments.Count > 0 && typeArguments.Count != arity)
            return null;
        if (arity > 0)
        {
            var inferred =
                typeArguments.Count > 0
                    ? typeArguments
                    : Infer(arity, positions.Select(Wanted).Zip(arguments.Select(argument => argument.Value)), types);
            if (inferred is null)
                return null;
            method = method.WithArguments(inferred);
            parameters = method.Parameters;
        }

        int? cost = (arity > 0 ? ForBeingGeneric : 0) + (gathersParams ? ForGatheringParams : 0);
        var values = new Value[parameters.Count];
        for (var position = 0; position < values.Length; position++)
        {
            var given = arguments.Where((_, i) => positions[i] == position).Select(argument => argument.Value).ToList();
            if (NeedsVariable(parameters[position]) && given is not [ByReference])
                return null;
            foreach (var value in given)
                cost += PerConversionCost * ConversionCosts.Of(value, Wanted(position), types);
            if (IsGathered(position))
                values[position] = new Sequence(given, Wanted(position));
            else if (given is [var only])
                values[position] = only;
            else if (given is [] && parameters[position].IsOptional)
                (values[position], cost) = (DefaultOf(parameters[position]), cost + PerDefault);
            else
                return null;
        }
        return cost is { } total ? new Match(method, values, total) : null;
    }

    // A ref or out parameter needs a variable, because anything that the method wrote to a copy would be lost.
    private static bool NeedsVariable(Parameter parameter) =>
        parameter is { Type.Kind: TypeKind.ByReference, IsIn: false };

    private static Value DefaultOf(Parameter parameter) =>
        parameter.Default is null
            ? new DefaultLiteral()
            : Scalar.Constant(parameter.Default, parameter.Type.WithoutNullable);

    private static List<RuntimeType>? Infer(
        int arity,
        IEnumerable<(RuntimeType Wanted, Value Given)> pairs,
        TypeSystem types
    )
    {
        var inferred = new RuntimeType?[arity];
        foreach (var (wanted, given) in pairs)
        {
            var declared = given is ByReference reference ? reference.Place?.DeclaredType : types.StaticTypeOf(given);
            if (!Unify(wanted, declared, inferred))
                Unify(wanted, types.ActualTypeOf(given), inferred);
        }
        return inferred.Contains(null) ? null : [.. inferred.OfType<RuntimeType>()];
    }

    private static bool Unify(RuntimeType wanted, RuntimeType? given, RuntimeType?[] inferred)
    {
        if (given is null)
            return false;
        if (wanted.Kind == TypeKind.ByReference)
            return Unify(wanted.Arguments[0], given, inferred);
        if (wanted.Kind == TypeKind.MethodParameter)
        {
            ref var known = ref inferred[wanted.Shape.Number];
            if (known is null || ConversionCosts.Between(known, given) > 0)
                known = given;
            return true;
        }
        if (given.Supertypes().FirstOrDefault(type => type.Shape == wanted.Shape) is not { } alike)
            return false;
        foreach (var (inner, argument) in wanted.Arguments.Zip(alike.Arguments))
            Unify(inner, argument, inferred);
        return true;
    }
}
