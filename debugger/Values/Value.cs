namespace AttachProxy.Debugger.Values;

/// <summary>A named value, read only when it is asked for.</summary>
/// <param name="Path">What follows its parent in an expression, such as <c>.Price</c>; null if nothing can.</param>
/// <param name="Setter">For a property, which is not changed by writing to the place that it was read from.</param>
internal sealed record Variable(
    string Name,
    string? Path,
    Func<Value> Read,
    (Value Owner, Property Property)? Setter = null
);

/// <summary>
/// Something to show or compute with. One that comes from the target is valid until the program carries on.
/// </summary>
internal abstract class Value
{
    private RuntimeType? declaredType;

    /// <summary>What it is. Null for null, and for what the debugger made itself.</summary>
    public virtual RuntimeType? Type => null;

    /// <summary>What the program takes it for: the type of its variable, or of a cast.</summary>
    public RuntimeType? DeclaredType => declaredType ?? Storage?.DeclaredType;

    /// <summary>The place that it was read from.</summary>
    public Storage? Storage { get; private set; }

    /// <summary>The same, for writing to. A call's result, which only the debugger holds, has none.</summary>
    public Storage Variable =>
        Storage is { DeclaredType: not null, Native: not CorHandle } storage
            ? storage
            : throw new DebuggerException($"{Display} is not in a variable that can be changed.");

    /// <summary>The thing itself, unless this is only a copy.</summary>
    public virtual TargetObject? Object => null;

    public virtual string TypeName => Type?.Name ?? "";

    /// <summary>The same, except that a nullable struct says that it is one.</summary>
    public string ShownTypeName => declaredType is { NullableOf: not null } ? declaredType.Name : TypeName;

    /// <summary>The plainest text for it, which is what messages use.</summary>
    public abstract string Display { get; }

    public virtual bool IsNull => false;

    /// <summary>Null unless it is a collection that can be read from memory.</summary>
    public virtual Items? Items => null;

    /// <summary>A field that must be there. A dotted path leads through several.</summary>
    public Value this[string path] => path.Split('.').Aggregate(this, RequireField);

    /// <summary>An instance field, by its name in metadata or in the source.</summary>
    public virtual Value? Field(string name) => null;

    /// <summary>This value as it is known to be, or else an error.</summary>
    public T As<T>() =>
        this is Scalar { Data: T data }
            ? data
            : throw new DebuggerException($"Expected {TypeNames.Keyword(typeof(T).FullName!)}, but got {Display}.");

    public Value DeclaredAs(RuntimeType type)
    {
        var copy = (Value)MemberwiseClone();
        copy.declaredType = type;
        return copy;
    }

    public Value ReadFrom(Storage storage)
    {
        Storage = storage;
        return this;
    }

    private static Value RequireField(Value owner, string name) =>
        owner.Field(name) ?? throw new DebuggerException($"{owner.Display} has no field {name}.");
}

/// <summary>Stands for a value that could not be read, so that one such variable does not hide the others.</summary>
/// <param name="thrown">The exception, if a getter threw one.</param>
internal sealed class Unavailable(string reason, Value? thrown = null) : Value
{
    public string Reason => reason;

    public Value? Thrown => thrown;

    public override string Display => $"<{reason}>";

    /// <summary>Stands for a value of which no more is known than its type, if that.</summary>
    public static Value OfType(RuntimeType? type)
    {
        var value = new Unavailable("This part of the expression was skipped, so it has no value.");
        return type is null ? value : value.DeclaredAs(type);
    }
}

/// <summary>What a type's name means in an expression, and what its static members are listed under.</summary>
internal sealed class StaticMembers(RuntimeType owner) : Value
{
    public RuntimeType Owner => owner;

    public override string TypeName => owner.Name;

    public override string Display => "";
}
