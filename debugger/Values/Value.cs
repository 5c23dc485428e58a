namespace AttachProxy.Debugger.Values;

/// <summary>A named value, read only when it is asked for.</summary>
/// <param name="Path">
/// The text to append to the parent's expression, such as <c>.Price</c>. Null if no expression leads to the value.
/// </param>
/// <param name="Setter">
/// Set for a property, which must be changed through its setter and not by writing to memory.
/// </param>
internal sealed record Variable(
    string Name,
    string? Path,
    Func<Value> Read,
    (Value Owner, Property Property)? Setter = null
);

/// <summary>A value to show or compute with. A value from the target is valid until the program continues.</summary>
internal abstract class Value
{
    private RuntimeType? declaredType;

    /// <summary>The value's actual type. Null for null, and for values that the debugger created itself.</summary>
    public virtual RuntimeType? Type => null;

    /// <summary>The type of the variable or the cast that the value came from.</summary>
    public RuntimeType? DeclaredType => declaredType ?? Storage?.DeclaredType;

    /// <summary>The place that the value was read from.</summary>
    public Storage? Storage { get; private set; }

    /// <summary>
    /// The place to write to in order to change the value. Throws if there is none, as for the result of a call.
    /// </summary>
    public Storage Variable =>
        Storage is { DeclaredType: not null, Native: not CorHandle } storage
            ? storage
            : throw new DebuggerException($"{Display} is not in a variable that can be changed.");

    /// <summary>The object in the target. Null if the value is only a copy in the debugger.</summary>
    public virtual TargetObject? Object => null;

    public virtual string TypeName => Type?.Name ?? "";

    /// <summary>
    /// The type name to show to the user. Unlike <c>TypeName</c>, it shows that a struct is nullable.
    /// </summary>
    public string ShownTypeName => declaredType is { NullableOf: not null } ? declaredType.Name : TypeName;

    /// <summary>The simplest text for the value, which error messages use.</summary>
    public abstract string Display { get; }

    public virtual bool IsNull => false;

    /// <summary>The items, if the value is a collection that can be read from memory. Otherwise null.</summary>
    public virtual Items? Items => null;

    /// <summary>Reads a field, and throws if it is missing. A dotted path reads nested fields.</summary>
    public Value this[string path] => path.Split('.').Aggregate(this, RequireField);

    /// <summary>An instance field, by its name in metadata or in the source.</summary>
    public virtual Value? Field(string name) => null;

    /// <summary>Returns the data of a scalar of type T, and throws for any other value.</summary>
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

    /// <summary>Creates a placeholder for a value of which at most the type is known.</summary>
    public static Value OfType(RuntimeType? type)
    {
        var value = new Unavailable("This part of the expression was skipped, so it has no value.");
        return type is null ? value : value.DeclaredAs(type);
    }
}

/// <summary>
/// A type used as a value: the result of a type's name in an expression, and the parent of its static members.
/// </summary>
internal sealed class StaticMembers(RuntimeType owner) : Value
{
    public RuntimeType Owner => owner;

    public override string TypeName => owner.Name;

    public override string Display => "";
}
