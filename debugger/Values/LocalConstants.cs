using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Values;

/// <summary>
/// Reads a local <c>const</c>, which exists only as a signature in the symbols: a type, and then a value.
/// </summary>
internal static class LocalConstants
{
    public static Value Read(BlobReader signature, SignatureContext context)
    {
        var code = (ConstantTypeCode)signature.ReadByte();
        switch (code)
        {
            case ConstantTypeCode.String:
                var isNull = signature.RemainingBytes == 1;
                return Scalar.Constant(
                    isNull ? null : signature.ReadConstant(code),
                    context.GetPrimitiveType(PrimitiveTypeCode.String)
                );
            case >= ConstantTypeCode.Boolean and <= ConstantTypeCode.Double:
                var data = signature.ReadConstant(code);
                // For an enum constant, the enum's type follows the number.
                return Scalar.Constant(
                    data,
                    signature.RemainingBytes > 0 ? context.Type(signature.ReadTypeHandle()) : null
                );
            case (ConstantTypeCode)SignatureTypeCode.Object:
                return Scalar.Constant(null, context.GetPrimitiveType(PrimitiveTypeCode.Object));
            case (ConstantTypeCode)SignatureTypeKind.Class or (ConstantTypeCode)SignatureTypeKind.ValueType:
                return OfType(context.Type(signature.ReadTypeHandle()), signature);
            default:
                return Unreadable();
        }
    }

    private static Value OfType(RuntimeType type, BlobReader value) =>
        type switch
        {
            { FullName: "System.Decimal" } => Scalar.Constant(value.ReadDecimal()),
            { FullName: "System.DateTime" } => Scalar.Constant(value.ReadDateTime()),
            { CanBeNull: true } => Scalar.Constant(null, type),
            _ => Unreadable(),
        };

    private static Unavailable Unreadable() => new("The symbols give this constant in a form that cannot be read.");
}
