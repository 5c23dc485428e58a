using AttachProxy.Debugger.Calls;

namespace AttachProxy.Debugger.Expressions;

/// <summary>
/// Resolves simple names other than types: locals, members of <c>this</c>, and static members that are in scope.
/// </summary>
internal sealed class Scope(Caller caller, Lazy<List<Variable>> variables, TypeScope types)
{
    public TypeScope Types => types;

    public List<Variable> Variables => variables.Value;

    /// <summary>The object and the types whose members can be used without a qualifier, nearest first.</summary>
    public IEnumerable<Value> Owners
    {
        get
        {
            if (Variable("this")?.Read() is { IsNull: false } self and not Unavailable)
                yield return self;
            foreach (var type in types.Enclosing.Concat(types.StaticImports))
                yield return new StaticMembers(type);
        }
    }

    public static Scope OfFrame(Caller caller)
    {
        var variables = new Lazy<List<Variable>>(() => FrameVariables.Of(caller.Frame, caller.Thread, caller.Types));
        var method = caller.Frame is { } frame ? caller.Types.MethodOf(frame) : null;
        return new Scope(caller, variables, new TypeScope(caller.Types, method));
    }

    /// <summary>The scope inside an object, in which the expressions of a DebuggerDisplay are evaluated.</summary>
    public static Scope OfObject(Value self, RuntimeType declaring, Caller caller)
    {
        var only = new Variable("this", null, () => self.DeclaredAs(declaring));
        return new Scope(caller, new([only]), new TypeScope(caller.Types, null, declaring));
    }

    public Variable? Variable(string name) =>
        Variables.Find(variable => variable.Name == name || variable.Path == name);

    public Value? OwnerOf(string member) =>
        Owners.FirstOrDefault(owner => Members.Find(owner, member, caller.Types) is not null);

    public Value? MethodOwnerOf(string method) =>
        Owners.FirstOrDefault(owner => Members.Methods(owner, method, caller.Types).Any());
}
