namespace AttachProxy.Debugger.Interop;

/// <summary>
/// The machine code that a frame runs. The result of a call can be read only at certain positions in this code.
/// </summary>
internal sealed unsafe class CorCompiledCode(CorFrame frame)
{
    private readonly ComObject nativeFrame = frame.As(InterfaceId.NativeFrame);

    /// <summary>Where the frame is in the machine code.</summary>
    public int Position => (int)nativeFrame.Get(Slot.NativeFrame.GetIP);

    private ComObject Code => new(nativeFrame.Get(Slot.NativeFrame.GetCode));

    /// <summary>The position to which the call at an IL offset returns. Null if its result cannot be read.</summary>
    public int? ReturnPositionOf(int call)
    {
        var (count, position) = (0, 0);
        var code = Code.As(InterfaceId.Code3);
        var status = code.TryCall(Slot.Code3.GetReturnValueLiveOffset, call, 1, (nint)(&count), (nint)(&position));
        return status >= 0 && count > 0 ? position : null;
    }

    /// <summary>
    /// Returns the result of the call at an IL offset. Null unless the frame is exactly where that call returns.
    /// </summary>
    public CorValue? ResultOf(int call)
    {
        nint value = 0;
        frame.As(InterfaceId.ILFrame3).TryCall(Slot.ILFrame3.GetReturnValueForILOffset, call, (nint)(&value));
        return value == 0 ? null : new CorValue(value);
    }

    public CorBreakpoint CreateBreakpoint(int position) => new(Code.Get(Slot.Code.CreateBreakpoint, position));
}
