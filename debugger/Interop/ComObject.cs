using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AttachProxy.Debugger.Interop;

/// <summary>
/// One reference to an object of the runtime's debugging library. .NET has no built-in COM outside Windows, so methods
/// are called by their position in the interface, a <see cref="Slot"/>. The reference is released when the program
/// continues, unless <see cref="Keep"/> is called. Use it only on the main loop.
/// </summary>
internal unsafe class ComObject
{
    private const int UsualTemporaries = 4096;
    private static readonly List<ComObject> Temporaries = [];
    private bool kept;

    public ComObject(nint address)
    {
        Address = address;
        Temporaries.Add(this);
    }

    public nint Address { get; private set; }

    public static void ReleaseTemporaries()
    {
        foreach (var temporary in Temporaries)
        {
            if (!temporary.kept)
                temporary.Release();
        }
        Temporaries.Clear();
        Temporaries.Capacity = Math.Min(Temporaries.Capacity, UsualTemporaries);
    }

    public void Keep() => kept = true;

    public virtual void Release()
    {
        if (Address != 0)
            Marshal.Release(Address);
        Address = 0;
    }

    /// <summary>
    /// Every parameter in these interfaces is an integer or a pointer, and 64-bit calling conventions ignore surplus
    /// arguments, so one signature serves all methods.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public int TryCall(int slot, nint a = 0, nint b = 0, nint c = 0, nint d = 0, nint e = 0)
    {
        if (Address == 0)
            return HResult.ObjectNeutered;
        var method = (delegate* unmanaged<nint, nint, nint, nint, nint, nint, int>)
            (*(nint**)Address)[slot - Slot.Unknown.QueryInterface];
        return method(Address, a, b, c, d, e);
    }

    public void Call(int slot, nint a = 0, nint b = 0, nint c = 0, nint d = 0, nint e = 0) =>
        HResult.Check(TryCall(slot, a, b, c, d, e));

    /// <summary>Calls a method whose last parameter receives the result.</summary>
    public nint Get(int slot)
    {
        nint result = 0;
        Call(slot, (nint)(&result));
        return result;
    }

    public nint Get(int slot, nint a)
    {
        nint result = 0;
        Call(slot, a, (nint)(&result));
        return result;
    }

    public nint Get(int slot, nint a, nint b)
    {
        nint result = 0;
        Call(slot, a, b, (nint)(&result));
        return result;
    }

    public nint Get(int slot, nint a, nint b, nint c)
    {
        nint result = 0;
        Call(slot, a, b, c, (nint)(&result));
        return result;
    }

    /// <summary>Like <see cref="Get(int)"/>, but returns zero on failure.</summary>
    public nint TryGet(int slot)
    {
        nint result = 0;
        return TryCall(slot, (nint)(&result)) < 0 ? 0 : result;
    }

    /// <summary>
    /// Returns a new reference to another interface of this object, or zero if the object does not implement it.
    /// </summary>
    public nint Query(Guid id)
    {
        nint result = 0;
        return TryCall(Slot.Unknown.QueryInterface, (nint)(&id), (nint)(&result)) < 0 ? 0 : result;
    }

    public ComObject? TryAs(Guid id) => Query(id) is not 0 and var address ? new ComObject(address) : null;

    public ComObject As(Guid id) => TryAs(id) ?? throw new CorDebugException(HResult.NoInterface);

    /// <summary>
    /// Returns the addresses to pass as a native array. A spare item is added, because an empty array would be passed
    /// as null.
    /// </summary>
    protected static nint[] AddressesOf(IEnumerable<ComObject> objects) => [.. objects.Select(each => each.Address), 0];

    /// <summary>Reads all items from one of the ICorDebug…Enum interfaces.</summary>
    protected static List<T> Items<T>(nint enumerator, Func<nint, T> wrap)
    {
        var source = new ComObject(enumerator);
        var items = new List<T>();
        nint item = 0;
        var fetched = 0;
        while (source.TryCall(Slot.Enumerator.Next, 1, (nint)(&item), (nint)(&fetched)) >= 0 && fetched == 1)
            items.Add(wrap(item));
        return items;
    }
}
