using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Calls;

/// <summary>
/// Puts values into the target: as arguments, as new objects and into variables. The values must already have the right
/// type.
/// </summary>
internal sealed class Marshaller(Caller caller)
{
    /// <summary>
    /// Prepares an argument, running any code that this needs. Call the returned function just before the call starts,
    /// when objects can no longer move.
    /// </summary>
    public Func<CorEval, CorValue> Argument(Value value, RuntimeType parameter)
    {
        if (parameter.Kind == TypeKind.ByReference)
        {
            var variable = value as ByReference ?? new ByReference(null);
            variable.Place ??= NewArray(parameter.Arguments[0], 1).Element(0);
            if (value != variable)
                Store(variable.Place, value);
            return _ => variable.Place.Native;
        }
        if (PrimitiveKind(parameter.Underlying) is { } kind)
            return eval => eval.Primitive(kind, ScalarBytes.Of(((Scalar)value).Data!));
        // A nullable struct is passed as its boxed content, from which the runtime builds the Nullable.
        if (parameter.IsValueType && parameter.NullableOf is null)
            return Struct(value);
        var handle = Reference(value);
        return eval => handle ?? eval.Null();
    }

    /// <summary>
    /// Prepares <c>this</c> for a call. A struct is passed in place, so a method that changes it changes the variable.
    /// </summary>
    public Func<CorEval, CorValue> Receiver(Value value)
    {
        if (value is ObjectValue { Type.IsValueType: true } && value.Object!.Pin() is null)
            return Struct(value);
        var handle = Reference(value) ?? throw new DebuggerException("Cannot call a method of null.");
        return _ => handle;
    }

    /// <summary>
    /// Returns a handle to the value. A struct is boxed, and a value that only the debugger has is copied into the
    /// target.
    /// </summary>
    public CorHandle? Reference(Value value) => value.IsNull ? null : value.Object?.Pin() ?? Copy(value).Object!.Pin();

    /// <summary>
    /// ICorDebug creates only arrays of primitives and references, so other arrays come from Array.CreateInstance.
    /// </summary>
    public ArrayValue NewArray(RuntimeType element, int length)
    {
        if (IsPlainElement(element))
            return (ArrayValue)caller.Run("Making an array", eval => eval.NewArray(element.Native, length));
        var arrays = new StaticMembers(caller.Types.Core("System.Array"));
        return (ArrayValue)caller.Call(arrays, nameof(Array.CreateInstance), TypeObject(element), new Scalar(length));
    }

    /// <summary>
    /// Allocates an object or a box whose fields are all zero. The result is never a Scalar, so it can still be written
    /// to.
    /// </summary>
    public ObjectValue Allocate(RuntimeType type)
    {
        void Start(CorEval eval) => eval.Allocate(type.Class, type.Arguments.ConvertAll(argument => argument.Native));
        var storage = caller.Run($"Making a {type.Name}", Start).Storage!;
        return new ObjectValue(new TargetObject(storage, storage.Native.Unwrap()!, type));
    }

    /// <summary>
    /// Returns the System.Type for a type. The runtime offers that only for an existing object, and an empty array of
    /// the type is the easiest object to create.
    /// </summary>
    public Value TypeObject(RuntimeType type)
    {
        var arrayType = IsPlainElement(type)
            ? caller.Call(NewArray(type, 0), nameof(GetType))
            : TypeObject(caller.Types.ArrayOf(type));
        return caller.Call(arrayType, nameof(Type.GetElementType));
    }

    public void Store(Storage storage, Value value)
    {
        var type = storage.DeclaredType!;
        caller.RequireCode("Changing a value");
        var handle = type.IsValueType ? null : Reference(value);
        caller.PinHeld();
        Write(() => storage.Native.Referent, type, value, handle);
    }

    private static void Write(Func<CorValue> place, RuntimeType type, Value value, CorHandle? handle)
    {
        if (type.NullableOf is { } content)
        {
            CorValue Part(string name) => type.Fields.Find(field => field.Name == name)!.In(place());
            if (value.IsNull)
                place().Write(new byte[place().Size]);
            else
                Write(() => Part("value"), content, value, null);
            Part("hasValue").Write(ScalarBytes.Of(!value.IsNull));
        }
        else if (type.IsValueType)
        {
            place().Write(value is Scalar { Data: { } data } ? ScalarBytes.Of(data) : value.Object!.Native.Bytes);
        }
        else
        {
            place().PointAt(handle);
        }
        Refreshed.ExpireAll();
    }

    private static bool IsPlainElement(RuntimeType type) => !type.IsValueType || PrimitiveKind(type) is not null;

    private static SignatureTypeCode? PrimitiveKind(RuntimeType type)
    {
        if (type.Module != type.Types.Modules.Core)
            return null;
        if (!Enum.TryParse<SignatureTypeCode>(type.FullName["System.".Length..], out var kind))
            return null;
        return kind switch
        {
            SignatureTypeCode.IntPtr => SignatureTypeCode.Int64,
            SignatureTypeCode.UIntPtr => SignatureTypeCode.UInt64,
            >= SignatureTypeCode.Boolean and <= SignatureTypeCode.Double => kind,
            _ => null,
        };
    }

    // A struct that is in a register has no address to pass, so it is copied to the heap.
    private Func<CorEval, CorValue> Struct(Value value)
    {
        var target = value.Object is { Native.Location: not 0 } inPlace ? inPlace : Copy(value).Object!;
        return _ => target.Native;
    }

    private Value Copy(Value value)
    {
        if (value is Scalar { Data: string text })
            return caller.Run("Making a string", eval => eval.NewString(text));
        var type = caller.Types.ActualTypeOf(value)
            ?? throw new DebuggerException(
                $"{value.TypeName} exists only in the debugger, and cannot be given to the target."
            );
        if (value is Sequence sequence)
        {
            var array = NewArray(type.Arguments[0], sequence.All.Count);
            for (var i = 0; i < array.Length; i++)
                Store(array.Element(i), Conversions.Convert(sequence.All[i], type.Arguments[0], caller));
            return array;
        }

        if (value is Group)
            return Conversions.Convert(value, type, caller);
        if (!type.IsValueType || type.IsStackOnly)
            throw new DebuggerException($"A {type.Name} cannot be copied to the target's heap.");
        var box = Allocate(type);
        Write(() => box.Object.Native, type, value, null);
        return box;
    }
}

/// <summary>An <c>out</c> or <c>ref</c> argument. If it has no variable, one is created when it is passed.</summary>
internal sealed class ByReference(Storage? place) : Value
{
    public Storage? Place { get; set; } = place;

    public override string TypeName => $"out {Place?.DeclaredType?.Name ?? "var"}";

    public override string Display => TypeName;
}
