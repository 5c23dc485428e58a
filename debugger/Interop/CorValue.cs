using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Interop;

/// <summary>ICorDebugValue, together with the interfaces for particular kinds of value.</summary>
internal unsafe class CorValue(nint address) : ComObject(address)
{
    public SignatureTypeCode Kind => (SignatureTypeCode)Get(Slot.Value.GetElementType);

    /// <summary>The value's address in the target. An object may move whenever the target runs.</summary>
    public nint Location => Get(Slot.Value.GetAddress);

    public CorType Type => new(As(InterfaceId.Value2).Get(Slot.Value2.GetExactType));

    public int Size => (int)Get(Slot.Value.GetSize);

    public byte[] Bytes
    {
        get
        {
            var bytes = new byte[Size];
            fixed (byte* buffer = bytes)
                As(InterfaceId.GenericValue).Call(Slot.GenericValue.GetValue, (nint)buffer);
            return bytes;
        }
    }

    public nint PointerValue => As(InterfaceId.ReferenceValue).Get(Slot.ReferenceValue.GetValue);

    public int StringLength => (int)As(InterfaceId.StringValue).Get(Slot.StringValue.GetLength);

    public int ArrayLength => (int)As(InterfaceId.ArrayValue).Get(Slot.ArrayValue.GetCount);

    public int[] ArrayDimensions
    {
        get
        {
            var array = As(InterfaceId.ArrayValue);
            var dimensions = new int[array.Get(Slot.ArrayValue.GetRank)];
            fixed (int* buffer = dimensions)
                array.Call(Slot.ArrayValue.GetDimensions, dimensions.Length, (nint)buffer);
            return dimensions;
        }
    }

    /// <summary>The method that a delegate calls, if there is just one.</summary>
    public CorFunction? DelegateFunction =>
        TryAs(InterfaceId.DelegateObjectValue)?.TryGet(Slot.DelegateObjectValue.GetFunction) is { } function and not 0
            ? new CorFunction(function)
            : null;

    /// <summary>The value that a <c>ref</c> variable refers to. For any other value, the value itself.</summary>
    public CorValue Referent =>
        Kind == SignatureTypeCode.ByReference
            ? new CorValue(As(InterfaceId.ReferenceValue).Get(Slot.ReferenceValue.Dereference))
            : this;

    /// <summary>Follows references and opens boxes. Null for a null reference; pointers are left alone.</summary>
    public CorValue? Unwrap()
    {
        var value = Dereference();
        return value?.TryAs(InterfaceId.BoxValue) is { } box ? new CorValue(box.Get(Slot.BoxValue.GetObject)) : value;
    }

    public void Write(byte[] bytes)
    {
        if (bytes.Length != Size)
            throw new DebuggerException($"A value of {bytes.Length} bytes does not fit a variable of {Size}.");
        fixed (byte* buffer = bytes)
            As(InterfaceId.GenericValue).Call(Slot.GenericValue.SetValue, (nint)buffer);
    }

    public void PointAt(CorHandle? target) =>
        As(InterfaceId.ReferenceValue).Call(Slot.ReferenceValue.SetValue, target?.PointerValue ?? 0);

    public string ReadString(int maxLength)
    {
        var text = new char[Math.Min(StringLength, maxLength)];
        if (text.Length == 0)
            return "";
        fixed (char* buffer = text)
        {
            var length = 0;
            As(InterfaceId.StringValue).Call(Slot.StringValue.GetString, text.Length, (nint)(&length), (nint)buffer);
        }
        return new string(text);
    }

    public CorValue Element(int position) =>
        new(As(InterfaceId.ArrayValue).Get(Slot.ArrayValue.GetElementAtPosition, position));

    public CorValue Field(CorClass owner, int token) =>
        new(As(InterfaceId.ObjectValue).Get(Slot.ObjectValue.GetFieldValue, owner.Address, token));

    /// <summary>
    /// Creates a handle to the object that this value is or refers to. Null if there is no object, as for an unboxed
    /// struct.
    /// </summary>
    public CorHandle? CreateHandle()
    {
        const int strong = 1;
        return Dereference()?.TryAs(InterfaceId.HeapValue2) is { } heap
            ? new CorHandle(heap.Get(Slot.HeapValue2.CreateHandle, strong))
            : null;
    }

    /// <summary>The frames that an exception has passed through, innermost first.</summary>
    public List<ThrownFrame> ExceptionFrames()
    {
        var frames = new List<ThrownFrame>();
        var exception = TryAs(InterfaceId.ExceptionObjectValue);
        var source = new ComObject(exception?.TryGet(Slot.ExceptionObjectValue.EnumerateExceptionCallStack) ?? 0);
        var record = stackalloc nint[3]; // the module, the native address, then the method's token in the low half
        var fetched = 0;
        while (source.TryCall(Slot.Enumerator.Next, 1, (nint)record, (nint)(&fetched)) >= 0 && fetched == 1)
        {
            frames.Add(new ThrownFrame(new CorModule(record[0]), (int)record[2], record[1]));
        }
        return frames;
    }

    private CorValue? Dereference()
    {
        var isPointer = Kind is SignatureTypeCode.Pointer or SignatureTypeCode.FunctionPointer;
        if (isPointer || TryAs(InterfaceId.ReferenceValue) is not { } reference)
            return this;
        if (reference.Get(Slot.ReferenceValue.IsNull) != 0)
            return null;
        return new CorValue(reference.Get(Slot.ReferenceValue.Dereference)).Dereference();
    }
}

/// <summary>
/// ICorDebugHandleValue: a reference that keeps its object alive, and follows it while the target runs.
/// </summary>
internal sealed class CorHandle(nint address) : CorValue(address)
{
    public override void Release()
    {
        TryCall(Slot.HandleValue.Dispose);
        base.Release();
    }
}

internal sealed record ThrownFrame(CorModule Module, int Method, nint NativeAddress);
