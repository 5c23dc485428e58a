namespace AttachProxy.Debugger.Interop;

/// <summary>ICorDebugModule and ICorDebugModule2.</summary>
internal sealed unsafe class CorModule(nint address) : ComObject(address)
{
    private const int DisableOptimization = 3;

    public nint BaseAddress => Get(1);

    /// <summary>A path, unless the module was loaded from memory.</summary>
    public string Name
    {
        get
        {
            const int capacity = 4096;
            var name = stackalloc char[capacity];
            var length = 0;
            Call(3, capacity, (nint)(&length), (nint)name);
            return new string(name, 0, Math.Clamp(length - 1, 0, capacity));
        }
    }

    public bool IsDynamic => Get(13) != 0;

    public int Size => (int)Get(15);

    public bool IsInMemory => Get(16) != 0;

    public bool IsOptimized => (As(InterfaceId.Module2).TryGet(3) & DisableOptimization) != DisableOptimization;

    public CorFunction Function(int token) => new(Get(6, token));

    public CorClass Class(int token) => new(Get(8, token));

    public bool TryMarkAsUserCode() => As(InterfaceId.Module2).TryCall(0, 1) >= 0;

    /// <summary>Has an effect only while the module is being loaded.</summary>
    public void TryDisableOptimization() => As(InterfaceId.Module2).TryCall(2, DisableOptimization);
}

/// <summary>ICorDebugFunction.</summary>
internal sealed unsafe class CorFunction(nint address) : ComObject(address)
{
    public CorModule Module => new(Get(0));

    public int Token => (int)Get(2);

    public int CodeSize => (int)Code.Get(3);

    private ComObject Code => new(Get(3));

    public CorBreakpoint CreateBreakpoint(int offset) => new(Code.Get(4, offset));

    /// <summary>The IL offset that a machine address was compiled from; null if it is from another compilation.</summary>
    public int? OffsetOf(nint nativeAddress)
    {
        var code = new ComObject(TryGet(4));
        if (code.Address == 0) return null;
        var position = nativeAddress - code.Get(2);
        var count = 0;
        code.Call(7, 0, (nint)(&count));
        var map = new int[count * 3]; // an IL offset, then the start and end of its machine code
        fixed (int* buffer = map) code.Call(7, count, (nint)(&count), (nint)buffer);
        for (var i = 0; i < map.Length; i += 3)
        {
            if (map[i] >= 0 && position >= map[i + 1] && position < map[i + 2]) return map[i];
        }
        return null;
    }

    public void MarkAsNotUserCode() => As(InterfaceId.Function2).TryCall(0, 0);
}

/// <summary>ICorDebugFunctionBreakpoint. It is active from its creation.</summary>
internal sealed class CorBreakpoint(nint address) : ComObject(address)
{
    public void Deactivate() => TryCall(0, 0);
}
