using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Calls;

/// <summary>
/// Puts values into the target: as arguments, as new objects, and into variables. They must be of the right type
/// already.
/// </summary>
internal sealed class Marshaller(Caller caller)
{
    /// <summary>
    /// Any code that this needs runs now. What it gives is called just before the call, when nothing can move any more.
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
        // The runtime makes a nullable struct from a box of its content.
        if (parameter.IsValueType && parameter.NullableOf is null)
            return Struct(value);
        var handle = Reference(value);
        return eval => handle ?? eval.Null();
    }

    /// <summary>A struct is passed where it lies, so that a method which changes it changes the variable.</summary>
    public Func<CorEval, CorValue> Receiver(Value value)
    {
        if (value is ObjectValue { Type.IsValueType: true } && value.Object!.Pin() is null)
            return Struct(value);
        var handle = Reference(value) ?? throw new DebuggerException("Cannot call a method of null.");
        return _ => handle;
    }

    /// <summary>Boxes a struct, and copies into the target what only the debugger has.</summary>
    public CorHandle? Reference(Value value) => value.IsNull ? null : value.Object?.Pin() ?? Copy(value).Object!.Pin();

    /// <summary>For a debugger, the runtime makes only arrays of primitives and of references.</summary>
    public ArrayValue NewArray(RuntimeType element, int length)
    {
        if (IsPlainElement(element))
            return (ArrayValue)caller.Run("Making an array", eval => eval.NewArray(element.Native, length));
        var arrays = new StaticMembers(caller.Types.Core("System.Array"));
        return (ArrayValue)caller.Call(arrays, nameof(Array.CreateInstance), TypeObject(element), new Scalar(length));
    }

    /// <summary>
    /// An object or box with every field zero. It is not read as a scalar, so that it can still be filled.
    /// </summary>
    public ObjectValue Allocate(RuntimeType type)
    {
        void Start(CorEval eval) => eval.Allocate(type.Class, type.Arguments.ConvertAll(argument => argument.Native));
        var storage = caller.Run($"Making a {type.Name}", Start).Storage!;
        return new ObjectValue(new TargetObject(storage, storage.Native.Unwrap()!, type));
    }

    /// <summary>
    /// The System.Type of a type. The runtime offers it only for an object, and an empty array is the easiest to make.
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

    // One that is in a register has no address to pass.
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

/// <summary>An <c>out</c> or <c>ref</c> argument. One with no variable gets a new one when it is passed.</summary>
internal sealed class ByReference(Storage? place) : Value
{
    public Storage? Place { get; set; } = place;

    public override string TypeName => $"out {Place?.DeclaredType?.Name ?? "var"}";

    public override string Display => TypeName;
}
