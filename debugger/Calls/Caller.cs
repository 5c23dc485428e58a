using System.Diagnostics;

namespace AttachProxy.Debugger.Calls;

/// <summary>Calls the target's methods for one request, on one thread, within that request's time limit.</summary>
/// <param name="refusal">
/// Why code may not run, or null if it may. Calls that <see cref="Interpreter"/> can answer work either way.
/// </param>
internal sealed class Caller(CodeRunner runner, TypeSystem types, CorThread thread, Frame? frame, string? refusal)
{
    private const int TimeLimitsPerRequest = 3;
    private static readonly TimeSpan LeastTimePerRequest = TimeSpan.FromSeconds(10);

    private readonly Stopwatch elapsed = Stopwatch.StartNew();
    private readonly List<TargetObject> held = [];

    public TypeSystem Types => types;

    public CorThread Thread => thread;

    public Frame? Frame => frame;

    public bool MayRunCode => refusal is null;

    public Marshaller Marshaller => new(this);

    private bool IsOutOfTime =>
        runner.IsLeaving
        || (elapsed.Elapsed > LeastTimePerRequest && elapsed.Elapsed > runner.TimeLimit * TimeLimitsPerRequest);

    public Caller WithoutCode() =>
        new(runner, types, thread, frame, refusal ?? "the debugger does that only for an expression that you enter");

    public Caller WithNewTime() => new(runner, types, thread, frame, refusal);

    /// <summary>
    /// Interprets the method if possible, and otherwise runs it in the target. The arguments are in the order of the
    /// parameters. A constructor takes no receiver.
    /// </summary>
    public Value Call(Method method, Value? receiver, params Value[] arguments)
    {
        var converted = ConvertAll(method, arguments);
        return Interpreter.TryCall(method, receiver, converted, frame) is { } read
            ? read.DeclaredAs(ResultType(method))
            : Run(method, receiver, converted);
    }

    /// <summary>Calls the overload that fits the arguments. Use this for methods that are known to exist.</summary>
    public Value Call(Value owner, string name, params Value[] arguments)
    {
        if (Overloads.Choose(Members.Methods(owner, name, types), arguments, types) is { } match)
            return Call(match.Method, owner, match.Arguments);
        var given = TypeNames.Listed(arguments.Select(argument => argument.TypeName));
        throw new DebuggerException($"{owner.TypeName} has no method {name} that takes {given}.");
    }

    /// <summary>
    /// Runs the method in the target, and never interprets it. A returned struct is therefore a copy, not a view of the
    /// field that it came from.
    /// </summary>
    public Value Run(Method method, Value? receiver, params Value[] arguments)
    {
        RequireCode(method.Description);
        RequireHarmless(method, receiver);

        var hasReceiver = !method.IsStatic && !method.IsConstructor;
        Array.ForEach(arguments, argument => Hold(argument));
        if (hasReceiver)
            Hold(receiver!);
        runner.Interrupter.Prepare(this);
        List<Func<CorEval, CorValue>> natives = hasReceiver ? [Marshaller.Receiver(receiver!)] : [];
        natives.AddRange(
            method.Parameters.Select((parameter, position) => Marshaller.Argument(arguments[position], parameter.Type))
        );
        var typeArguments = method.Owner.Arguments.Concat(method.TypeArguments).Select(type => type.Native).ToList();
        var function = method.Owner.Module!.Native.Function(method.Token);

        void Start(CorEval eval) =>
            eval.Call(function, typeArguments, natives.ConvertAll(native => native(eval)), method.IsConstructor);
        return Run(method.Description, Start, ResultType(method));
    }

    public Value Run(string what, Action<CorEval> start, RuntimeType? resultType = null)
    {
        RequireCode(what);
        PinHeld();
        var (native, threw) = runner.Run(thread, what, start);
        var result = native is null
            ? new NoValue()
            : new Storage(types, () => native, () => threw ? null : resultType).Read();
        return threw && result is ObjectValue exception ? throw new CallThrewException(what, exception) : result;
    }

    /// <summary>
    /// Makes the value keep referring to the same object, even if code later changes the variable that it was read
    /// from.
    /// </summary>
    public Value Hold(Value value)
    {
        if (value.Object is { } target)
            held.Add(target);
        return value;
    }

    /// <summary>Creates handles for the held objects. Call this before anything in the target changes.</summary>
    public void PinHeld()
    {
        held.ForEach(target => target.Pin());
        held.Clear();
    }

    /// <summary>
    /// Forgets the held objects. Call this once an expression no longer needs its intermediate values.
    /// </summary>
    public void DropHeld() => held.Clear();

    public void RequireCode(string what)
    {
        if (refusal is not null)
            throw new CannotRunException(what, refusal);
        if (IsOutOfTime)
            throw new CannotRunException(what, "this request has used up its time. Evaluate it by itself");
    }

    public void RequireTime()
    {
        if (IsOutOfTime)
            throw new DebuggerException("This request has used up its time. Evaluate a smaller part of it.");
    }

    public Value[] ConvertAll(Method method, Value[] arguments)
    {
        if (arguments is [])
            return arguments;
        return [.. method.Parameters.Select((parameter, i) => Conversions.Convert(arguments[i], parameter.Type, this))];
    }

    private static RuntimeType ResultType(Method method) =>
        method.IsConstructor ? method.Owner : method.Type.WithoutRef;

    private static void RequireHarmless(Method method, Value? receiver)
    {
        var result = method.IsConstructor ? method.Owner : method.Type;
        if (result.Kind == TypeKind.ByReference || result.IsStackOnly)
        {
            throw new DebuggerException(
                $"{method.Description} gives a {result.Name}, which cannot leave the target's stack."
            );
        }
        if (SelfCalls.IsLoop(method, receiver?.Type))
        {
            throw new DebuggerException(
                $"{method.Description} calls itself. It is not run, as a stack overflow would end the program."
            );
        }
    }
}

/// <summary>The result of a void method.</summary>
internal sealed class NoValue : Value
{
    public override string TypeName => "void";

    public override string Display => "(no value)";
}
