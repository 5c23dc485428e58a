using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Interop;

/// <summary>ICorDebugType: a type with its type arguments.</summary>
internal sealed class CorType(nint address) : ComObject(address)
{
    public const SignatureTypeCode ValueType = (SignatureTypeCode)SignatureTypeKind.ValueType;
    public const SignatureTypeCode ReferenceType = (SignatureTypeCode)SignatureTypeKind.Class;

    public SignatureTypeCode Kind => (SignatureTypeCode)Get(Slot.Type.GetElementType);

    public CorClass? Class => Kind is ValueType or ReferenceType ? new CorClass(Get(Slot.Type.GetClass)) : null;

    public List<CorType> Arguments => Items(Get(Slot.Type.EnumerateTypeParameters), type => new CorType(type));

    /// <summary>What an array holds, or a pointer points to.</summary>
    public CorType Element => new(Get(Slot.Type.GetFirstTypeParameter));

    public CorType? Base => TryGet(Slot.Type.GetBase) is not 0 and var type ? new CorType(type) : null;

    public int Rank => (int)Get(Slot.Type.GetRank);

    /// <summary>Reads a static field. For a thread-static field, the frame selects the thread.</summary>
    public CorValue StaticField(int token, CorFrame? frame) =>
        new(Get(Slot.Type.GetStaticFieldValue, token, frame?.Address ?? 0));
}

/// <summary>ICorDebugClass: a type definition.</summary>
internal sealed unsafe class CorClass(nint address) : ComObject(address)
{
    public CorModule Module => new(Get(Slot.Class.GetModule));

    public int Token => (int)Get(Slot.Class.GetToken);

    public CorType Instantiate(bool isValueType, List<CorType> arguments)
    {
        var kind = isValueType ? CorType.ValueType : CorType.ReferenceType;
        var generic = As(InterfaceId.Class2);
        fixed (nint* addresses = AddressesOf(arguments))
            return new(generic.Get(Slot.Class2.GetParameterizedType, (nint)kind, arguments.Count, (nint)addresses));
    }
}
