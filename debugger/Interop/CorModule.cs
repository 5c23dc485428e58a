using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Interop;

/// <summary>ICorDebugModule and ICorDebugModule2.</summary>
internal sealed unsafe class CorModule(nint address) : ComObject(address)
{
    private const int DisableOptimization = 3;

    public nint BaseAddress => Get(Slot.Module.GetBaseAddress);

    /// <summary>A path, unless the module was loaded from memory.</summary>
    public string Name
    {
        get
        {
            const int capacity = 4096;
            var name = stackalloc char[capacity];
            var length = 0;
            Call(Slot.Module.GetName, capacity, (nint)(&length), (nint)name);
            return new string(name, 0, Math.Clamp(length - 1, 0, capacity));
        }
    }

    public bool IsDynamic => Get(Slot.Module.IsDynamic) != 0;

    public int Size => (int)Get(Slot.Module.GetSize);

    public bool IsInMemory => Get(Slot.Module.IsInMemory) != 0;

    public bool IsOptimized =>
        (As(InterfaceId.Module2).TryGet(Slot.Module2.GetJITCompilerFlags) & DisableOptimization) != DisableOptimization;

    public CorFunction Function(int token) => new(Get(Slot.Module.GetFunctionFromToken, token));

    public CorClass Class(int token) => new(Get(Slot.Module.GetClassFromToken, token));

    public CorType ArrayOf(CorType element, int rank)
    {
        var assembly = new ComObject(Get(Slot.Module.GetAssembly));
        var domain = new ComObject(assembly.Get(Slot.Assembly.GetAppDomain)).As(InterfaceId.AppDomain2);
        var kind = rank == 1 ? SignatureTypeCode.SZArray : SignatureTypeCode.Array;
        return new CorType(domain.Get(Slot.AppDomain2.GetArrayOrPointerType, (nint)kind, rank, element.Address));
    }

    public bool TryMarkAsUserCode(bool isUserCode) =>
        As(InterfaceId.Module2).TryCall(Slot.Module2.SetJMCStatus, isUserCode ? 1 : 0) >= 0;

    /// <summary>Has an effect only while the module is being loaded.</summary>
    public void TryDisableOptimization() =>
        As(InterfaceId.Module2).TryCall(Slot.Module2.SetJITCompilerFlags, DisableOptimization);
}

/// <summary>ICorDebugFunction.</summary>
internal sealed unsafe class CorFunction(nint address) : ComObject(address)
{
    public CorModule Module => new(Get(Slot.Function.GetModule));

    public int Token => (int)Get(Slot.Function.GetToken);

    public int CodeSize => (int)Code.Get(Slot.Code.GetSize);

    /// <summary>
    /// Whether the target has machine code for the method. The runtime compiles or looks up that code at the first
    /// call.
    /// </summary>
    public bool IsCompiled => new ComObject(TryGet(Slot.Function.GetNativeCode)).Address != 0;

    private ComObject Code => new(Get(Slot.Function.GetILCode));

    public CorBreakpoint CreateBreakpoint(int offset) => new(Code.Get(Slot.Code.CreateBreakpoint, offset));

    /// <summary>
    /// Returns the IL offset for an address in machine code, or null if the address is in another compilation of the
    /// method.
    /// </summary>
    public int? OffsetOf(nint nativeAddress)
    {
        var code = new ComObject(TryGet(Slot.Function.GetNativeCode));
        if (code.Address == 0)
            return null;
        var position = nativeAddress - code.Get(Slot.Code.GetAddress);
        var count = 0;
        code.Call(Slot.Code.GetILToNativeMapping, 0, (nint)(&count));
        var map = new int[count * 3]; // an IL offset, then the start and end of its machine code
        fixed (int* buffer = map)
            code.Call(Slot.Code.GetILToNativeMapping, count, (nint)(&count), (nint)buffer);
        for (var i = 0; i < map.Length; i += 3)
        {
            if (map[i] >= 0 && position >= map[i + 1] && position < map[i + 2])
                return map[i];
        }
        return null;
    }

    public void MarkAsNotUserCode() => As(InterfaceId.Function2).TryCall(Slot.Function2.SetJMCStatus, 0);
}

/// <summary>ICorDebugFunctionBreakpoint. It is active from its creation.</summary>
internal sealed class CorBreakpoint(nint address) : ComObject(address)
{
    public void Deactivate() => TryCall(Slot.Breakpoint.Activate, 0);
}
