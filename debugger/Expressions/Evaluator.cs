using AttachProxy.Debugger.Calls;
using AttachProxy.Debugger.Syntax;

namespace AttachProxy.Debugger.Expressions;

/// <summary>
/// Evaluates C# in one scope. It reads the target's memory where that is enough, and otherwise runs code through
/// <see cref="Caller"/>.
/// </summary>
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

    /// <summary>
    /// Evaluates an expression that may stand before a dot, so the result may also be a type or a query that has not
    /// been enumerated yet.
    /// </summary>
    public Value EvaluateOwner(Expression expression)
    {
        Parser.RequireStack();
        return Checked(Compute(expression));
    }

    public Value Checked(Value value) =>
        value is Unavailable unavailable ? throw new DebuggerException(unavailable.Reason) : Caller.Hold(value);

    /// <summary>Calls a lambda. Any other expression is treated as the name of a method or a delegate.</summary>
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
        return Inside(lambda, arguments).Evaluate(lambda.Body);
    }

    /// <summary>An evaluator for a lambda's body, in which its parameters have the given values.</summary>
    public Evaluator Inside(Lambda lambda, IEnumerable<Value> arguments)
    {
        var inner = new Evaluator(Scope, Caller, Names);
        foreach (var (name, argument) in lambda.Parameters.Zip(arguments))
            inner.Names.Declare(name, argument);
        return inner;
    }

    private Value Compute(Expression expression) =>
        expression switch
        {
            Literal literal => Scalar.Constant(literal.Data),
            NameAccess access => Names.Read(access),
            IndexAccess access => Index(access),
            Invocation invocation => new Invocations(this).Invoke(invocation),
            Construction construction => new Invocations(this).Construct(construction),
            Unary unary => Operators.Apply(unary.Operator, Evaluate(unary.Operand), Caller),
            Binary { Operator: "&&" or "||" } logic => new Choices(this).ShortCircuit(logic),
            Binary { Operator: "??" } choice => new Choices(this).FirstNotNull(choice),
            Binary binary => Operators.Apply(binary.Operator, Evaluate(binary.Left), Evaluate(binary.Right), Caller),
            Conditional choice => new Choices(this).Choose(choice),
            Assignment assignment => Assign(assignment),
            Let let => Let(let),
            Test test => new Scalar(Passes(Evaluate(test.Subject), test.TypeOrConstant)),
            Cast { MayFail: true } cast => Conversions.CastOrNull(
                Evaluate(cast.Operand),
                Names.Type(cast.Type),
                Caller
            ),
            Cast cast => Conversions.Cast(Evaluate(cast.Operand), Names.Type(cast.Type), Caller),
            Formatted hole => Format(hole),
            ArrayCreation creation => CreateArray(creation),
            GroupCreation creation => new Group(creation.Kind, [.. creation.Members.Select(GroupMember)]),
            TypeOf type => Caller.Marshaller.TypeObject(Names.Type(type.Type)),
            DefaultOf { Type: { } type } => Conversions.Default(Names.Type(type), Caller),
            DefaultOf => new DefaultLiteral(),
            Failure failure => throw new DebuggerException(failure.Message),
            Lambda => throw new DebuggerException(
                "A lambda can be given only to a LINQ operator, such as Where or Select, "
                    + "which the debugger carries out itself."
            ),
            _ => throw new DebuggerException("A range, an index from the end, out or ref cannot be used here."),
        };

    private Scalar Format(Formatted hole)
    {
        var text = Texts.Of(Evaluate(hole.Value), Caller, hole.Format);
        var width = hole.Width is null ? 0 : Evaluate(hole.Width).As<int>();
        return new Scalar(Texts.Pad(text, width));
    }

    private Value Let(Let let)
    {
        Names.Declare(let.Name, EvaluateOwner(let.Value));
        return EvaluateOwner(let.Body);
    }

    private bool Passes(Value subject, Expression typeOrConstant)
    {
        if (Names.TypeOrConstant(typeOrConstant) is { } type)
            return Caller.Types.ActualTypeOf(subject)?.IsAssignableTo(type.WithoutNullable) == true;
        var constant = Evaluate(typeOrConstant);
        if (constant.IsNull)
            return subject.IsNull;
        if (Caller.Types.StaticTypeOf(subject) is not { } declared)
            return false;
        // The constant is converted to the variable's type. If that is object, the constant keeps its own type, so a
        // boxed int 12 does not match 12L.
        var expected = Conversions.Convert(constant, declared, Caller);
        var isSameType = Caller.Types.ActualTypeOf(subject)?.IsSameAs(Caller.Types.ActualTypeOf(expected)!) == true;
        return isSameType && subject is Scalar && Comparisons.AreEqual(subject, expected, Caller);
    }

    private Value Index(IndexAccess access)
    {
        var owner = Evaluate(access.Owner);
        if (access.Keys is not [Slice slice])
            return Indexers.Get(owner, Keys(owner, access.Keys), Caller);

        var length = LengthOf(owner);
        int Bound(Expression? bound, int otherwise) =>
            bound is null ? otherwise : Items.Position(Keys(owner, [bound])[0], length + 1);
        var start = Bound(slice.Start, 0);
        var end = Bound(slice.End, length);
        if (start > end)
            throw new DebuggerException($"The range {start}..{end} ends before it starts.");
        if (owner is Scalar { Data: string text })
            return new Scalar(text[start..end]);
        var positions = Enumerable.Range(start, end - start);
        var items = positions.Select(position => Indexers.Get(owner, [new Scalar(position)], Caller));
        return new Sequence(items, Enumeration.ElementOf(owner.Type));
    }

    private List<Value> Keys(Value owner, List<Expression> keys) =>
        keys.ConvertAll(key =>
            key is FromEnd fromEnd ? new Scalar(LengthOf(owner) - Evaluate(fromEnd.Distance).As<int>()) : Evaluate(key)
        );

    private int LengthOf(Value owner)
    {
        if (owner.Items is { } items)
            return items.Count;
        var length = Members.Get(owner, "Length", Caller) ?? Members.Get(owner, "Count", Caller);
        return length?.As<int>() ?? throw new DebuggerException($"{owner.TypeName} has no Length or Count.");
    }

    private Value Assign(Assignment assignment)
    {
        Caller.RequireCode("Changing a value");
        Value NewValue(RuntimeType? type)
        {
            var value = Evaluate(assignment.Value);
            // Arithmetic widens smaller integers to int, and the debugger computes an nint as a long, so cast back.
            var narrows = assignment.Narrows && (value is Scalar { Data: int } || type?.Name is "nint" or "nuint");
            return narrows && type is not null ? Conversions.Cast(value, type, Caller) : value;
        }

        if (assignment.Target is NameAccess name)
            return Names.Assign(name, NewValue);
        if (assignment.Target is not IndexAccess access)
            throw new DebuggerException("Only a variable, a field, a property or an item can be assigned to.");
        var owner = Evaluate(access.Owner);
        var keys = Keys(owner, access.Keys);
        Indexers.Set(owner, keys, NewValue((owner as ArrayValue)?.ElementType), Caller);
        return Indexers.Get(owner, keys, Caller);
    }

    private Value CreateArray(ArrayCreation creation)
    {
        var element = creation.ElementType is null ? null : Names.Type(creation.ElementType);
        if (creation.Length is not null)
            return Caller.Marshaller.NewArray(element!, Evaluate(creation.Length).As<int>());
        var items = creation.Items.ConvertAll(Evaluate);
        if (element is not null)
            return new Sequence(items.ConvertAll(item => Conversions.Convert(item, element, Caller)), element);
        var common = Caller.Types.CommonTypeOf(items);
        return new Sequence(items.ConvertAll(item => item.IsNull ? item : Choices.Widened(item, common)));
    }

    private Variable GroupMember(Argument member, int position)
    {
        var name = member.Name ?? (member.Value as NameAccess)?.Name ?? Tuples.DefaultName(position);
        var value = Evaluate(member.Value);
        return new Variable(name, $".{name}", () => value);
    }
}
