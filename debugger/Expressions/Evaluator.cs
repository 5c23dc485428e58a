using AttachProxy.Debugger.Calls;
using AttachProxy.Debugger.Syntax;

namespace AttachProxy.Debugger.Expressions;

/// <summary>Evaluates C# in one scope. It reads the target's memory where that is enough, and else has <see cref="Caller"/> run code.</summary>
internal sealed class Evaluator
{
    private Evaluator(Scope scope, Caller caller, Names? outer = null)
    {
        Scope = scope;
        Caller = caller;
        Names = new Names(this, scope, caller, outer);
    }

    public Scope Scope { get; }

    public Caller Caller { get; }

    public Names Names { get; }

    public static Evaluator InFrame(Caller caller) => new(Scope.OfFrame(caller), caller);

    public static Evaluator InObject(Value self, RuntimeType declaring, Caller caller) =>
        new(Scope.OfObject(self, declaring, caller), caller);

    public Value Evaluate(string text) => Evaluate(Parser.Parse(text));

    public Value Evaluate(Expression expression)
    {
        var value = EvaluateOwner(expression);
        if (value is Sequence sequence)
            _ = sequence.All;
        return value is StaticMembers type
            ? throw new DebuggerException($"{type.TypeName} is a type, not a value.")
            : value;
    }

    /// <summary>What may stand before a dot: a type too, and a query that has not been gone through yet.</summary>
    public Value EvaluateOwner(Expression expression)
    {
        Parser.RequireStack();
        return Checked(
            expression switch
            {
                Literal literal => new Scalar(literal.Data),
                NameAccess access => Names.Read(access),
                IndexAccess access => Index(access),
                Invocation invocation => new Invocations(this).Invoke(invocation),
                Construction construction => new Invocations(this).Construct(construction),
                Unary unary => Operators.Apply(unary.Operator, Evaluate(unary.Operand), Caller),
                Binary { Operator: "&&" } both => new Scalar(Truth(both.Left) && Truth(both.Right)),
                Binary { Operator: "||" } either => new Scalar(Truth(either.Left) || Truth(either.Right)),
                Binary { Operator: "??" } choice => Evaluate(choice.Left) is { IsNull: false } left
                    ? WithoutNullable(left)
                    : Evaluate(choice.Right),
                Binary binary => Operators.Apply(
                    binary.Operator,
                    Evaluate(binary.Left),
                    Evaluate(binary.Right),
                    Caller
                ),
                Conditional choice => Evaluate(Truth(choice.Condition) ? choice.WhenTrue : choice.WhenFalse),
                Assignment assignment => Assign(assignment),
                Let let => Let(let),
                Test test => new Scalar(Passes(Evaluate(test.Subject), test.TypeOrConstant)),
                Cast cast => Conversions.Cast(Evaluate(cast.Operand), Names.Type(cast.Type), Caller),
                Formatted text => new Scalar(
                    Texts.Pad(
                        Texts.Of(Evaluate(text.Value), Caller, text.Format),
                        text.Width is null ? 0 : Evaluate(text.Width).As<int>()
                    )
                ),
                ArrayCreation creation => CreateArray(creation),
                GroupCreation creation => new Group(creation.Kind, [.. creation.Members.Select(GroupMember)]),
                TypeOf type => Caller.Marshaller.TypeObject(Names.Type(type.Type)),
                DefaultOf value => value.Type is null
                    ? new DefaultLiteral()
                    : Conversions.Default(Names.Type(value.Type), Caller),
                Failure failure => throw new DebuggerException(failure.Message),
                Lambda => throw new DebuggerException(
                    "A lambda can be given only to a LINQ operator, such as Where or Select, which the debugger carries out itself."
                ),
                _ => throw new DebuggerException("A range, an index from the end, out or ref cannot be used here."),
            }
        );
    }

    public Value Checked(Value value) =>
        value is Unavailable unavailable ? throw new DebuggerException(unavailable.Reason) : Caller.Hold(value);

    /// <summary>Calls a lambda. Anything else is taken for the name of a method or a delegate.</summary>
    public Value Apply(Expression function, params Value[] arguments)
    {
        var lambda =
            function as Lambda
            ?? new Lambda(["<item>"], new Invocation(function, [new Argument(new NameAccess(null, "<item>"))]));
        if (lambda.Parameters.Count > arguments.Length)
            throw new DebuggerException(
                $"The lambda has {lambda.Parameters.Count} parameters, but gets {arguments.Length}."
            );
        Caller.RequireTime();
        var inner = new Evaluator(Scope, Caller, Names);
        foreach (var (name, argument) in lambda.Parameters.Zip(arguments))
            inner.Names.Declare(name, argument);
        return inner.Evaluate(lambda.Body);
    }

    private static Value WithoutNullable(Value value) =>
        value.DeclaredType?.NullableOf is { } content ? value.DeclaredAs(content) : value;

    private bool Truth(Expression expression) => Operators.Truth(Evaluate(expression));

    private Value Let(Let let)
    {
        Names.Declare(let.Name, EvaluateOwner(let.Value));
        return EvaluateOwner(let.Body);
    }

    private bool Passes(Value subject, Expression typeOrConstant) =>
        Names.TypeOrConstant(typeOrConstant) is { } type
            ? Caller.Types.ActualTypeOf(subject)?.IsAssignableTo(type.NullableOf ?? type) == true
            : Evaluate(typeOrConstant) is var constant
                && (
                    constant.IsNull
                        ? subject.IsNull
                        : subject is Scalar && Comparisons.AreEqual(subject, constant, Caller)
                );

    private Value Index(IndexAccess access)
    {
        var owner = Evaluate(access.Owner);
        if (access.Keys is not [Slice slice])
            return Indexers.Get(owner, Keys(owner, access.Keys), Caller);

        var length = LengthOf(owner);
        int Bound(Expression? bound, int otherwise) =>
            bound is null ? otherwise : Items.Position(Keys(owner, [bound])[0], length + 1);
        var (start, end) = (Bound(slice.Start, 0), Bound(slice.End, length));
        if (start > end)
            throw new DebuggerException($"The range {start}..{end} ends before it starts.");
        return owner is Scalar { Data: string text }
            ? new Scalar(text[start..end])
            : new Sequence(
                Enumerable
                    .Range(start, end - start)
                    .Select(position => Indexers.Get(owner, [new Scalar(position)], Caller)),
                Enumeration.ElementOf(owner.Type)
            );
    }

    private List<Value> Keys(Value owner, List<Expression> keys) =>
        keys.ConvertAll(key =>
            key is FromEnd fromEnd ? new Scalar(LengthOf(owner) - Evaluate(fromEnd.Distance).As<int>()) : Evaluate(key)
        );

    private int LengthOf(Value owner) =>
        owner.Items?.Count
        ?? (
            Members.Get(owner, "Length", Caller)
            ?? Members.Get(owner, "Count", Caller)
            ?? throw new DebuggerException($"{owner.TypeName} has no Length or Count.")
        ).As<int>();

    private Value Assign(Assignment assignment)
    {
        Caller.RequireCode("Changing a value");
        Value NewValue(RuntimeType? type) =>
            Evaluate(assignment.Value) is var value
            && assignment.Narrows
            && type is not null
            && value is Scalar { Integer: not null }
                ? Conversions.Cast(value, type, Caller)
                : value;

        if (assignment.Target is NameAccess name)
            return Names.Assign(name, NewValue);
        if (assignment.Target is not IndexAccess access)
            throw new DebuggerException("Only a variable, a field, a property or an item can be assigned to.");
        var owner = Evaluate(access.Owner);
        var keys = Keys(owner, access.Keys);
        Indexers.Set(owner, keys, NewValue((owner as ArrayValue)?.Type.Arguments[0]), Caller);
        return Indexers.Get(owner, keys, Caller);
    }

    private Value CreateArray(ArrayCreation creation)
    {
        var element = creation.ElementType is null ? null : Names.Type(creation.ElementType);
        if (creation.Length is not null)
            return Caller.Marshaller.NewArray(element!, Evaluate(creation.Length).As<int>());
        return new Sequence(
            creation
                .Items.Select(Evaluate)
                .Select(item => element is null ? item : Conversions.Convert(item, element, Caller))
                .ToList(),
            element
        );
    }

    private Variable GroupMember(Argument member, int position)
    {
        var (name, value) = (
            member.Name ?? (member.Value as NameAccess)?.Name ?? $"Item{position + 1}",
            Evaluate(member.Value)
        );
        return new Variable(name, $".{name}", () => value);
    }
}
