using AttachProxy.Debugger.Calls;
using AttachProxy.Debugger.Syntax;

namespace AttachProxy.Debugger.Expressions;

/// <summary>Looks up dotted names, from left to right, and assigns to what they name.</summary>
/// <param name="outer">For a lambda's body, the names of the enclosing expression.</param>
internal sealed class Names(Evaluator evaluator, Scope scope, Caller caller, Names? outer)
{
    private readonly Dictionary<string, Value> declared = [];

    public static DebuggerException NoSuchName(string name) => new($"The name {name} does not exist here.");

    public static DebuggerException NoSuchMember(string type, string name) =>
        new($"{type} has no field or property {name}.");

    public void Declare(string name, Value value) => declared[name] = value;

    /// <summary>A lambda's parameter, or a name that a pattern declared, or else a variable of the frame.</summary>
    public Value? Variable(string name) =>
        declared.GetValueOrDefault(name) ?? (outer is null ? scope.Variable(name)?.Read() : outer.Variable(name));

    /// <summary>
    /// Returns the value that the name refers to. A type is returned as its <see cref="StaticMembers"/>.
    /// </summary>
    public Value Read(NameAccess access) => Resolved(() => Lookup(access));

    public RuntimeType Type(Expression name) =>
        name switch
        {
            ArrayType array => caller.Types.ArrayOf(Type(array.Element), array.Rank),
            NullableType nullable => caller.Types.OrNull(Type(nullable.Content)),
            _ => ((StaticMembers)Resolved(() => LookupType((NameAccess)name))).Owner,
        };

    /// <summary>Looks up a type without loading assemblies. Returns null if no loaded assembly has the type.</summary>
    public RuntimeType? FindType(Expression name)
    {
        try
        {
            return name is NameAccess access ? (LookupType(access) as StaticMembers)?.Owner : Type(name);
        }
        catch (DebuggerException)
        {
            return null;
        }
    }

    /// <summary>Returns the type that a pattern names, or null if the pattern is a constant.</summary>
    public RuntimeType? TypeOrConstant(Expression name) =>
        name switch
        {
            NameAccess access => ((LookupType(access) as StaticMembers) ?? Read(access) as StaticMembers)?.Owner,
            ArrayType or NullableType => Type(name),
            _ => null,
        };

    /// <summary>Assigns to a variable, field or property, and returns the assigned value.</summary>
    /// <param name="newValue">
    /// Computes the value to assign. It receives the type of the destination, if that is known.
    /// </param>
    public Value Assign(NameAccess target, Func<RuntimeType?, Value> newValue)
    {
        var owner = OwnerOf(target);
        if (owner is { IsNull: false } && Members.Find(owner, target.Name, caller.Types) is Property property)
        {
            var given = Conversions.Convert(newValue(property.Type), property.Type, caller);
            Members.Set(owner, property, given, caller);
            return given;
        }
        var current = owner is null ? Read(target) : Member(owner, target);
        Members.Assign(current, newValue(current.DeclaredType), caller);
        return current.Storage!.Read();
    }

    // Returns the value or type that has the named member, or null if the name is a variable.
    private Value? OwnerOf(NameAccess access)
    {
        if (access.Owner is not null)
            return evaluator.EvaluateOwner(access.Owner);
        return Variable(access.Name) is null ? scope.OwnerOf(access.Name) : null;
    }

    private Value Resolved(Func<Value> lookup)
    {
        var value = lookup();
        if (value is UnknownName first && FrameworkLoader.TryLoadFor(first.Name, scope.Types, caller))
            value = lookup();
        return value is UnknownName unknown ? throw NoSuchName(SourceNames.WithoutArity(unknown.Name)) : value;
    }

    private Value Lookup(NameAccess access)
    {
        if (access.Owner is null)
            return access.TypeArguments.Count > 0 ? TypeIn(null, access) : LookupSimple(access);
        var owner = access.Owner is NameAccess name
            ? evaluator.Checked(Lookup(name))
            : evaluator.EvaluateOwner(access.Owner);
        return owner is UnknownName ? TypeIn(owner, access) : Member(owner, access);
    }

    private Value LookupSimple(NameAccess access)
    {
        if (Variable(access.Name) is { } variable)
            return variable;
        return scope.OwnerOf(access.Name) is { } owner ? Member(owner, access) : TypeIn(null, access);
    }

    private Value LookupType(NameAccess access) =>
        TypeIn(access.Owner is NameAccess owner ? LookupType(owner) : null, access);

    private Value Member(Value owner, NameAccess access) =>
        Members.Get(owner, access.Name, caller)
        ?? (owner is StaticMembers ? TypeIn(owner, access) as StaticMembers : null)
        ?? throw NoSuchMember(owner.TypeName, access.Name);

    private Value TypeIn(Value? container, NameAccess access)
    {
        var arguments = access.TypeArguments.ConvertAll(Type);
        var name = container is null
            ? scope.Types.NamespaceAlias(access.Name) ?? access.Name
            : $"{container.TypeName}.{access.Name}";
        var type = container switch
        {
            null => name == access.Name ? scope.Types.Simple(name, arguments) : null,
            StaticMembers statics => TypeScope.Nested(statics.Owner, access.Name, arguments),
            _ => scope.Types.Qualified(name, arguments),
        };
        return type is null ? new UnknownName(TypeScope.WithArity(name, arguments.Count)) : new StaticMembers(type);
    }

    /// <summary>A name that is neither a value nor a type. It may still turn out to be a namespace.</summary>
    private sealed class UnknownName(string name) : Value
    {
        public string Name => name;

        public override string TypeName => name;

        public override string Display => name;
    }
}
