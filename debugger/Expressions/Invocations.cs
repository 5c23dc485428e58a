using AttachProxy.Debugger.Calls;
using AttachProxy.Debugger.Syntax;

namespace AttachProxy.Debugger.Expressions;

/// <summary>
/// Decides what a call means: a method, a delegate, a LINQ operator, an extension method or a constructor.
/// </summary>
internal sealed class Invocations(Evaluator evaluator)
{
    private Caller Caller => evaluator.Caller;

    private TypeSystem Types => Caller.Types;

    public Value Invoke(Invocation invocation)
    {
        if (invocation.Target is NameAccess name && OwnerOf(name) is { } owner)
            return InvokeMember(owner, name, invocation.Arguments);
        return InvokeDelegate(evaluator.Evaluate(invocation.Target), invocation.Arguments);
    }

    public Value Construct(Construction construction)
    {
        var type = evaluator.Names.Type(construction.Type);
        if (type.IsAbstract)
            throw new DebuggerException($"{type.Name} is abstract or static, so no object can be made of it.");
        // A string's size is not known before it is built, so the runtime implements its constructors as static Ctor
        // methods.
        var constructors = type.Methods.FindAll(method =>
            type.Name == "string" ? method is { Name: "Ctor", IsStatic: true } : method.IsConstructor
        );
        var hasOwnDefault = constructors.Exists(method => method.ParameterCount == 0);
        if (type.IsValueType && construction.Arguments is [] && !hasOwnDefault)
            return Conversions.Default(type, Caller);
        var arguments = Evaluate(construction.Arguments);
        var match = Overloads.Choose(constructors, arguments, [], Types)
            ?? throw NoFit($"constructor of {type.Name}", constructors, arguments);
        return Call(match, null, construction.Arguments, arguments);
    }

    // Returns the value or type whose method is called. Null if the name is unqualified and does not name a method.
    private Value? OwnerOf(NameAccess method)
    {
        if (method.Owner is not null)
            return evaluator.EvaluateOwner(method.Owner);
        return evaluator.Names.Variable(method.Name) is null ? evaluator.Scope.MethodOwnerOf(method.Name) : null;
    }

    private Value InvokeDelegate(Value target, List<Argument> arguments) =>
        target.IsNull || target.Type?.Supertype("System.Delegate") is not null
            ? InvokeMember(target, new NameAccess(null, "Invoke"), arguments)
            : throw new DebuggerException($"A {target.TypeName} cannot be called.");

    private Value InvokeMember(Value owner, NameAccess name, List<Argument> written)
    {
        if (
            owner.DeclaredType?.NullableOf is { } content
            && OfNullable(owner, content, name.Name, written) is { } answer
        )
            return answer;

        var typeArguments = name.TypeArguments.ConvertAll(evaluator.Names.Type);
        if (MeansQuery(owner, name.Name, written))
        {
            var query = new Query(evaluator, owner, written.ConvertAll(argument => argument.Value), typeArguments);
            if (query.TryApply(name.Name) is { } result)
                return result;
        }

        var methods = Members.Methods(owner, name.Name, Types).ToList();
        if (methods is [] && Members.Find(owner, name.Name, Types) is { } member)
            return InvokeDelegate(Members.Read(owner, member, Caller), written);
        var arguments = Evaluate(written);
        if (!owner.IsNull && Choose(owner, methods, arguments, typeArguments) is { } own)
            return Call(own, owner, written, arguments);

        var extensions = (owner is StaticMembers) ? [] : evaluator.Scope.Types.ExtensionMethods(name.Name);
        List<CallArgument> withOwner = [new CallArgument(owner), .. arguments];
        if (Overloads.Choose(extensions, withOwner, typeArguments, Types) is { } extension)
            return Call(extension, null, written, arguments);
        throw owner.IsNull
            ? new DebuggerException($"Cannot call {name.Name} of null.")
            : NoFit($"method {name.Name} of {owner.TypeName}", methods, arguments);
    }

    // Prefers the overload that the compiler would choose. Only if there is none do the methods of the object's actual
    // type count.
    private Match? Choose(
        Value owner,
        List<Method> methods,
        List<CallArgument> arguments,
        List<RuntimeType> typeArguments
    )
    {
        var declared = Types.StaticTypeOf(owner)?.WithoutNullable;
        var ofDeclared = methods.Where(method => declared?.IsAssignableTo(method.Owner) == true);
        return Overloads.Choose(ofDeclared, arguments, typeArguments, Types) is { IsLenient: false } match
            ? match
            : Overloads.Choose(methods, arguments, typeArguments, Types);
    }

    private Value? OfNullable(Value owner, RuntimeType content, string name, List<Argument> arguments) =>
        (name, arguments, owner.IsNull) switch
        {
            ("GetValueOrDefault", _, false) => owner.DeclaredAs(content),
            ("GetValueOrDefault", [var fallback], true) => Conversions.Convert(
                evaluator.Evaluate(fallback.Value),
                content,
                Caller
            ),
            ("GetValueOrDefault", [], true) => Conversions.Default(content, Caller),
            (nameof(ToString), [], true) => new Scalar(""),
            _ => null,
        };

    // Whether the debugger should carry out the call as a LINQ operator. It must if there is a lambda, which cannot be
    // passed to the target. Otherwise the object's own methods and the user's extension methods come first.
    private bool MeansQuery(Value owner, string name, List<Argument> arguments)
    {
        if (!Enumeration.IsEnumerable(owner))
            return false;
        if (owner is Sequence || arguments.Exists(argument => argument.Value is Lambda))
            return true;
        var ownMethods = Members.Methods(owner, name, Types);
        if (ownMethods.Any(method => !method.IsStatic && method.ParameterCount == arguments.Count))
            return false;
        var userExtensions = evaluator.Scope.Types.ExtensionMethods(name, ofUserOnly: true);
        return !userExtensions.Any(method => Overloads.Extends(method, owner, Types));
    }

    private List<CallArgument> Evaluate(List<Argument> arguments) =>
        arguments.ConvertAll(argument => new CallArgument(ValueOf(argument), argument.Name));

    private Value ValueOf(Argument argument) =>
        argument.Value switch
        {
            NewVariable => new ByReference(null),
            Reference reference => new ByReference(evaluator.Evaluate(reference.Variable).Variable),
            var other => evaluator.Evaluate(other),
        };

    private Value Call(Match match, Value? receiver, List<Argument> written, List<CallArgument> arguments)
    {
        // The interpreter cannot pass variables by reference, so such a call must run in the target.
        var result = match.Arguments.Any(argument => argument is ByReference)
            ? Caller.Run(match.Method, receiver, Caller.ConvertAll(match.Method, match.Arguments))
            : Caller.Call(match.Method, receiver, match.Arguments);
        foreach (var (argument, value) in written.Zip(arguments))
        {
            if (argument.Value is NewVariable declared)
                evaluator.Names.Declare(declared.Name, ((ByReference)value.Value).Place!.Read());
        }
        return result;
    }

    private static DebuggerException NoFit(string what, List<Method> candidates, List<CallArgument> arguments) =>
        Overloads.NoFit(what, candidates, arguments.Select(argument => argument.Value));
}
