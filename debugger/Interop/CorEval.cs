using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Interop;

/// <summary>
/// ICorDebugEval and ICorDebugEval2: one call or allocation, which a stopped thread performs when the target next runs.
/// </summary>
internal sealed unsafe class CorEval(nint address) : ComObject(address)
{
    private ComObject Eval2 => As(InterfaceId.Eval2);

    /// <summary>
    /// What was returned or thrown: a copy of a primitive, or else a handle. Null if there is neither.
    /// </summary>
    public CorValue? Result
    {
        get
        {
            if (TryGet(Slot.Eval.GetResult) is not (not 0 and var found))
                return null;
            var result = new CorValue(found);
            return result.Query(InterfaceId.HandleValue) is not 0 and var handle ? new CorHandle(handle) : result;
        }
    }

    /// <summary>The type arguments are those of the declaring type, then those of the method.</summary>
    public void Call(CorFunction function, List<CorType> typeArguments, List<CorValue> arguments, bool isConstructor)
    {
        var slot = isConstructor ? Slot.Eval2.NewParameterizedObject : Slot.Eval2.CallParameterizedFunction;
        fixed (nint* types = AddressesOf(typeArguments))
        fixed (nint* values = AddressesOf(arguments))
            Eval2.Call(slot, function.Address, typeArguments.Count, (nint)types, arguments.Count, (nint)values);
    }

    /// <summary>Allocates an object or a box, filled with zeros.</summary>
    public void Allocate(CorClass definition, List<CorType> typeArguments)
    {
        const int slot = Slot.Eval2.NewParameterizedObjectNoConstructor;
        fixed (nint* types = AddressesOf(typeArguments))
            Eval2.Call(slot, definition.Address, typeArguments.Count, (nint)types);
    }

    public void NewArray(CorType element, int length)
    {
        var lowerBound = 0;
        Eval2.Call(Slot.Eval2.NewParameterizedArray, element.Address, 1, (nint)(&length), (nint)(&lowerBound));
    }

    public void NewString(string text)
    {
        fixed (char* characters = text)
            Eval2.Call(Slot.Eval2.NewStringWithLength, (nint)characters, text.Length);
    }

    /// <summary>
    /// Creates a primitive argument. It is passed in a register, so it needs no memory in the target.
    /// </summary>
    public CorValue Primitive(SignatureTypeCode kind, byte[] bytes)
    {
        var value = new CorValue(Get(Slot.Eval.CreateValue, (nint)kind, 0));
        value.Write(bytes);
        return value;
    }

    public CorValue Null() => new(Get(Slot.Eval.CreateValue, (nint)CorType.ReferenceType, 0));

    /// <summary>
    /// Throws ThreadAbortException in the call, as soon as the call is outside every catch and finally block.
    /// </summary>
    public void TryAbort() => TryCall(Slot.Eval.Abort);

    /// <summary>Aborts the call without waiting for catch and finally blocks to end.</summary>
    public void TryAbortRudely() => Eval2.TryCall(Slot.Eval2.RudeAbort);
}
