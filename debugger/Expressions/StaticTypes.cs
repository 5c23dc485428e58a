using AttachProxy.Debugger.Calls;
using AttachProxy.Debugger.Syntax;

namespace AttachProxy.Debugger.Expressions;

/// <summary>
/// Checks an expression and finds its type as a compiler would, without evaluating it. This is used for skipped parts:
/// after <c>?.</c> or <c>&amp;&amp;</c>, or in a lambda that gets no item. A misspelt name there would otherwise go
/// unnoticed as null or false, and the skipped part may decide the result's type. Only definite errors are reported.
/// </summary>
internal sealed class StaticTypes(Evaluator evaluator)
{
    private static readonly Value Unknown = Unavailable.OfType(null);

    // Stands for the start of a dotted name that is not a value: a namespace, or a type whose assembly is not loaded.
    private static readonly Value Qualifier = Unavailable.OfType(null);

    private TypeSystem Types => evaluator.Caller.Types;

    /// <summary>Returns the expression's type, or null if that cannot be known without evaluating it.</summary>
    public RuntimeType? Of(Expression expression) => Types.StaticTypeOf(StandIn(expression));

    /// <summary>The type of a lambda's result, given that of its first parameter.</summary>
    public RuntimeType? OfResult(Lambda lambda, RuntimeType? first)
    {
        var parameters = lambda.Parameters.Select((_, position) => position == 0 ? Unavailable.OfType(first) : Unknown);
        return new StaticTypes(evaluator.Inside(lambda, parameters)).Of(lambda.Body);
    }

    /// <summary>Returns a placeholder that has the expression's type. Its content must not be read.</summary>
    public Value StandIn(Expression expression)
    {
        Parser.RequireStack();
        return expression switch
        {
            Literal literal => Scalar.Constant(literal.Data),
            NameAccess access => OfName(access),
            IndexAccess access => OfIndex(access),
            Invocation invocation => OfCall(invocation),
            Unary unary => OfOperator(unary.Operator, [StandIn(unary.Operand)]),
            Binary { Operator: "&&" or "||" } logic => After([logic.Left, logic.Right], Types.Core("System.Boolean")),
            Binary { Operator: "??" } choice => Common(Of(choice.Left)?.WithoutNullable, Of(choice.Right)),
            Binary binary => OfOperator(binary.Operator, [StandIn(binary.Left), StandIn(binary.Right)]),
            Conditional choice => OfChoice(choice),
            Assignment assignment => After([assignment.Value], Of(assignment.Target)),
            Let let => OfLet(let),
            Test test => After([test.Subject], Types.Core("System.Boolean")),
            Cast cast => After([cast.Operand], evaluator.Names.FindType(cast.Type)),
            Formatted hole => After([hole.Value], Types.Core("System.String")),
            Construction made => After(made.Arguments.Select(each => each.Value), evaluator.Names.FindType(made.Type)),
            ArrayCreation array => After(array.Items, null),
            GroupCreation group => After(
                group.Members.Select(member => member.Value),
                group.Kind == GroupKind.Anonymous ? Types.Object : null
            ),
            Lambda lambda => OfLambda(lambda),
            NewVariable variable => OfLet(new Let(variable.Name, new DefaultOf(null), new DefaultOf(null))),
            _ => Unknown,
        };
    }

    private Value After(IEnumerable<Expression> parts, RuntimeType? type)
    {
        foreach (var part in parts)
            StandIn(part);
        return Unavailable.OfType(type);
    }

    private Value OfLet(Let let)
    {
        var value = StandIn(let.Value);
        evaluator.Names.Declare(
            let.Name,
            value is StaticMembers ? value : Unavailable.OfType(Types.StaticTypeOf(value))
        );
        return StandIn(let.Body);
    }

    private Value OfLambda(Lambda lambda)
    {
        OfResult(lambda, null);
        return Unknown;
    }

    private Value OfChoice(Conditional choice)
    {
        StandIn(choice.Condition);
        var whenTrue = Of(choice.WhenTrue);
        var whenFalse = Of(choice.WhenFalse);
        // The parser turns the last arm of a switch into a conditional of this form.
        if (choice.WhenFalse is Failure)
            return Unavailable.OfType(whenTrue);
        // The parser turns ?. into a conditional of this form.
        if (choice.WhenTrue is Literal { Data: null } && whenFalse is not null)
            return Unavailable.OfType(Types.OrNull(whenFalse));
        return Common(whenTrue, whenFalse);
    }

    private static Value Common(RuntimeType? one, RuntimeType? other)
    {
        if (one is null || other is null)
            return Unknown;
        if (ConversionCosts.Between(one, other) is not null)
            return Unavailable.OfType(other);
        return ConversionCosts.Between(other, one) is null ? Unknown : Unavailable.OfType(one);
    }

    private Value OfOperator(string symbol, Value[] operands)
    {
        var types = Array.ConvertAll(operands, Types.StaticTypeOf);
        var operators = new Operators(symbol, evaluator.Caller);
        var result = types.Contains(null) ? null : operators.ResultType(operands);
        // Only primitives are refused. Other operands may still work as tuples, by reference or by their actual types.
        if (result is null && Array.TrueForAll(types, IsPrimitive))
            throw operators.Refusal(operands);
        if (Arithmetic.IsComparison(symbol))
            return Unavailable.OfType(Types.Core("System.Boolean"));
        if (result is null)
            return Unknown;
        if (Array.TrueForAll(operands, operand => operand is Scalar { IsConstant: true }))
            return operands is [var only]
                ? Operators.Apply(symbol, only, evaluator.Caller)
                : Operators.Apply(symbol, operands[0], operands[1], evaluator.Caller);
        return Unavailable.OfType(
            Array.Exists(types, type => type!.NullableOf is not null) ? Types.OrNull(result) : result
        );
    }

    private static bool IsPrimitive(RuntimeType? type) =>
        type?.WithoutNullable is { } content
        && (content.Name is "bool" or "string" || Numbers.IsNumber(content.Underlying));

    private Value OfName(NameAccess access, bool isBeforeDot = false)
    {
        if (access.Owner is null && evaluator.Names.Variable(access.Name) is { } variable)
            return variable;
        var owner = access.Owner is null ? evaluator.Scope.OwnerOf(access.Name) : OwnerOf(access.Owner);
        if (owner is not null && MemberOf(owner, access.Name) is { } member)
            return member;
        if ((owner is null or StaticMembers || owner == Qualifier) && evaluator.Names.FindType(access) is { } type)
            return new StaticMembers(type);
        if (owner == Qualifier || (owner is null && isBeforeDot && char.IsUpper(access.Name[0])))
            return Qualifier;
        // A method's name may be passed in place of a lambda.
        var owners = owner is null ? evaluator.Scope.Owners : [owner];
        if (owners.Any(each => Members.Methods(each, access.Name, Types).Any()))
            return Unknown;
        if (owner is null)
            throw Names.NoSuchName(access.Name);
        return MayHave(owner, access.Name) ? Unknown : throw Names.NoSuchMember(NameOf(owner), access.Name);
    }

    private Value OwnerOf(Expression owner) =>
        owner is NameAccess name ? OfName(name, isBeforeDot: true) : StandIn(owner);

    private Value? MemberOf(Value owner, string name)
    {
        if (owner.DeclaredType?.NullableOf is { } content && name is "Value" or "HasValue")
            return Unavailable.OfType(name == "Value" ? content : Types.Core("System.Boolean"));
        return Members.Find(owner, name, Types) switch
        {
            Field { IsConstant: true } field => Scalar.Constant(field.Constant, field.Type),
            { } member => Unavailable.OfType(member.Type.WithoutRef),
            null => null,
        };
    }

    private Value OfIndex(IndexAccess access)
    {
        var owner = StandIn(access.Owner);
        if (access.Keys is [Slice])
            return Unknown;
        if (Types.StaticTypeOf(owner) is { Kind: TypeKind.Array } array)
            return After(access.Keys, array.Arguments[0]);
        return After(access.Keys, SoleType(Indexers.Of(owner, Types)));
    }

    private Value OfCall(Invocation call)
    {
        var arguments = call.Arguments.Select(argument => argument.Value);
        if (call.Target is not NameAccess target)
            return After([call.Target, .. arguments], null);

        var owner = target.Owner is null ? evaluator.Scope.MethodOwnerOf(target.Name) : OwnerOf(target.Owner);
        if (owner is null)
            return After([target, .. arguments], null);
        var methods = Members.Methods(owner, target.Name, Types).ToList();
        if (methods is [] && !MayBeCalled(owner, target.Name))
            throw Overloads.NoFit($"method {target.Name} of {NameOf(owner)}", [], []);
        // If no overload takes this many arguments, an extension method may be meant, so the type is unknown.
        return After(
            arguments,
            methods.Exists(method => method.ParameterCount == call.Arguments.Count) ? SoleType(methods) : null
        );
    }

    private bool MayBeCalled(Value owner, string name) =>
        Members.Find(owner, name, Types) is not null
        || Query.Names.Contains(name)
        || evaluator.Scope.Types.ExtensionMethods(name).Any()
        || MayHave(owner, name);

    private static RuntimeType? SoleType(IEnumerable<Member> overloads)
    {
        var closed = overloads.Select(member =>
            member is Method { TypeParameterNames.Count: > 0 } ? null : member.Type.WithoutRef
        );
        return closed.Distinct().ToList() is [var only] ? only : null;
    }

    // Members of an object's actual type and of its interfaces need no cast. So the name is accepted if any type that
    // is related to the declared type has such a member.
    private bool MayHave(Value owner, string name)
    {
        if (owner is StaticMembers)
            return false;
        if (Types.StaticTypeOf(owner) is not { } declared || MayHaveUnlistedMembers(declared.WithoutNullable))
            return true;
        var related = declared
            .Supertypes()
            .Concat(declared.WithoutNullable.Supertypes())
            .Select(type => type.Shape)
            .ToHashSet();
        return Types
            .Index.Declaring(name, declared.Module)
            .Select(found => Types.Defined(found.Module, found.Handle, []))
            .Any(type => related.Contains(type.Shape) || type.Supertypes().Any(other => other.Shape == declared.Shape));
    }

    // Whether values of the type can have members that its metadata does not list. To the runtime, dynamic is object.
    private bool MayHaveUnlistedMembers(RuntimeType type) =>
        !type.IsKnown
        || type == Types.Object
        || Tuples.IsTuple(type)
        || type.FullName == "System.Dynamic.ExpandoObject";

    private string NameOf(Value owner) => Types.StaticTypeOf(owner)?.Name ?? owner.TypeName;
}
