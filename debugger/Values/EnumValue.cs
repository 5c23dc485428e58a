namespace AttachProxy.Debugger.Values;

/// <summary>An enum: a number to compute with, shown by name.</summary>
internal sealed class EnumValue(object number, RuntimeType type) : Scalar(number, type)
{
    public override string Display
    {
        get
        {
            var constants = Type!.Fields.FindAll(member => member.IsConstant);
            if (constants.Find(constant => Bits(constant) == Integer) is { } exact)
                return exact.Name;
            if (Type.Attribute("Flags") is null)
                return base.Display;

            var names = new List<string>();
            var remaining = Integer;
            for (var i = constants.Count - 1; i >= 0; i--)
            {
                var bits = Bits(constants[i]);
                if (bits == 0 || (remaining & bits) != bits)
                    continue;
                names.Insert(0, constants[i].Name);
                remaining &= ~bits;
            }
            return remaining == 0 && names.Count > 0 ? string.Join(" | ", names) : base.Display;
        }
    }

    private static Int128? Bits(Field constant) => new Scalar(constant.Constant).Integer;
}
