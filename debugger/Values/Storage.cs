using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Values;

/// <summary>
/// A place in the target that holds a value: a local, a field or an element. It remembers the path from a frame or a
/// handle to that place, so it can find the place again after code has run and objects have moved.
/// </summary>
/// <param name="depth">The number of steps in that path.</param>
internal sealed class Storage(TypeSystem types, Func<CorValue> find, Func<RuntimeType?>? declare = null, int depth = 0)
{
    private readonly Refreshed<CorValue> native = new(find);
    private RuntimeType? declaredType;

    public CorValue Native => native.Value;

    public int Depth => depth;

    /// <summary>
    /// The type that the place was declared with. For a <c>ref</c> variable, the type that it refers to.
    /// </summary>
    public RuntimeType? DeclaredType => declaredType ??= declare?.Invoke()?.WithoutRef;

    /// <summary>
    /// Reads a static field. The frame selects the thread for a thread-static field. It is not used for other fields,
    /// because the debugging library walks the whole stack when it is given a frame.
    /// </summary>
    public static Value ReadStatic(Field field, Frame? frame)
    {
        if (field.IsConstant)
            return Scalar.Constant(field.Constant, field.Type);
        var ofThread = field.Attribute("ThreadStatic") is null ? null : frame;
        CorValue Find() => field.Owner.Native.StaticField(field.Token, ofThread?.Native);
        return new Storage(field.Owner.Types, Find, () => field.Type).Read();
    }

    /// <summary>
    /// Reads the value. If the runtime cannot show it, this returns an Unavailable instead of throwing.
    /// </summary>
    public Value Read()
    {
        try
        {
            return (Native.Unwrap() is { } content ? Read(content) : new Scalar(null)).ReadFrom(this);
        }
        catch (CorDebugException error)
        {
            return new Unavailable(error.Message);
        }
    }

    private Value Read(CorValue content)
    {
        var type = types.From(content.Type);
        if (Tuples.HasTuple(type) && DeclaredType is { } declared)
            type = Tuples.WithNamesOf(type, declared);
        switch (content.Kind)
        {
            case SignatureTypeCode.String:
                return new StringValue(new TargetObject(this, content, type));
            case SignatureTypeCode.SZArray or SignatureTypeCode.Array:
                return new ArrayValue(new TargetObject(this, content, type));
            case SignatureTypeCode.Pointer or SignatureTypeCode.FunctionPointer:
                return new Scalar(new Pointer(content.PointerValue), type);
        }

        if (type.IsValueType && Scalar.TryRead(type, () => content.Bytes) is { } scalar)
            return scalar;
        var value = new ObjectValue(new TargetObject(this, content, type));
        if (type.NullableOf is null)
            return value;
        // As in C#, a nullable struct acts as its content, or as null.
        return (value["hasValue"] is Scalar { Data: true } ? value["value"] : new Scalar(null)).DeclaredAs(type);
    }
}
