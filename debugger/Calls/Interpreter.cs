using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using static System.Reflection.Metadata.ILOpCode;

namespace AttachProxy.Debugger.Calls;

/// <summary>
/// Computes the result of a call without running it, by interpreting its IL over the target's memory. This works for
/// methods that only read fields, compute with integers and call similar methods, as most getters do. On anything else
/// the interpreter gives up, having changed nothing. Such getters can therefore be shown in the list of locals, and on
/// threads that cannot run code.
/// </summary>
internal sealed class Interpreter(Frame? frame)
{
    private const int MaxInstructions = 1000;
    private const int MaxDepth = 12;

    private int instructions;

    /// <summary>Returns null if the method cannot be interpreted and has to run in the target.</summary>
    public static Value? TryCall(Method method, Value? receiver, Value[] arguments, Frame? frame)
    {
        try
        {
            Value[] all = method.IsStatic ? arguments : [receiver!, .. arguments];
            var result = new Interpreter(frame).Call(method, all, isVirtual: true, depth: 0);
            return result is null ? null : IntegerInstructions.AsType(result, method.Type);
        }
        catch (DebuggerException)
        {
            return null;
        }
    }

    private Value? Call(Method method, Value[] arguments, bool isVirtual, int depth)
    {
        if (method.IsConstructor || depth == MaxDepth)
            return null;
        if (TryKnownMethod(method, arguments) is { } known)
            return known;
        // The JIT compiler may replace a method that is marked [Intrinsic] with code that differs from its IL.
        if (method.IsStatic && method.Attribute("Intrinsic") is not null)
            return null;
        if (!method.IsStatic && arguments[0] is not ObjectValue)
            return null;
        var reached = isVirtual && !method.IsStatic ? method.ImplementationIn(arguments[0].Type!) : method;
        return reached is { HasBody: true } ? Follow(reached, arguments, depth) : null;
    }

    private static Value? TryKnownMethod(Method method, Value[] arguments) =>
        (method.Owner.FullName, method.Name, arguments) switch
        {
            ("System.String" or "System.Array", "get_Length", [var value]) => value.Field("Length"),
            ("System.String", "Concat", [_, _, ..]) => Concat(arguments),
            ("System.Threading.Volatile", "Read", [var variable]) => variable,
            ("System.Runtime.CompilerServices.Unsafe", "As", [var value])
                when value.Type?.IsAssignableTo(method.Type) == true => value,
            _ => null,
        };

    private static Scalar? Concat(Value[] parts) =>
        Array.TrueForAll(parts, part => part is Scalar { Data: string or null })
            ? new Scalar(string.Concat(parts.Select(part => ((Scalar)part).Data)))
            : null;

    // Instructions that load a variable's address load its value instead. That is equivalent, since nothing writes
    // through the address.
    private Value? Follow(Method method, Value[] arguments, int depth)
    {
        var code = method.Owner.Module!.Image!.Body(method.Token).GetILReader();
        var context = method.Context;
        var stack = new Stack<Value>();
        var locals = new Dictionary<int, Value>();
        while (++instructions < MaxInstructions)
        {
            var first = code.ReadByte();
            var opCode = (ILOpCode)(first == 0xFE ? (first << 8) | code.ReadByte() : first);
            switch (opCode)
            {
                case Ret:
                    return stack.TryPop(out var result) ? result : null;
                case Nop or ILOpCode.Volatile or Readonly:
                    continue;
                case Pop:
                    stack.Pop();
                    continue;
                case Stloc_0 or Stloc_1 or Stloc_2 or Stloc_3 or Stloc_s:
                    locals[opCode == Stloc_s ? code.ReadByte() : opCode - Stloc_0] = stack.Pop();
                    continue;
                case var _ when opCode.IsBranch():
                    var distance = opCode.GetBranchOperandSize() == 1 ? code.ReadSByte() : code.ReadInt32();
                    if (IntegerInstructions.IsTaken(opCode.GetLongBranch(), stack) is not { } isTaken)
                        return null;
                    if (isTaken)
                        code.Offset += distance;
                    continue;
            }

            var value = opCode switch
            {
                Dup => stack.Peek(),
                Ldnull => new Scalar(null),
                Ldstr => new Scalar(
                    method.Owner.Metadata.GetUserString(MetadataTokens.UserStringHandle(code.ReadInt32()))
                ),
                >= Ldc_i4_m1 and <= Ldc_i4_8 => new Scalar((int)opCode - (int)Ldc_i4_0),
                Ldc_i4_s => new Scalar((int)code.ReadSByte()),
                Ldc_i4 => new Scalar(code.ReadInt32()),
                Ldc_i8 => new Scalar(code.ReadInt64()),
                >= Ldarg_0 and <= Ldarg_3 => arguments[opCode - Ldarg_0],
                Ldarg_s or Ldarga_s => arguments[code.ReadByte()],
                >= Ldloc_0 and <= Ldloc_3 => locals.GetValueOrDefault(opCode - Ldloc_0),
                Ldloc_s or Ldloca_s => locals.GetValueOrDefault(code.ReadByte()),
                Ldfld or Ldflda => ReadField(context.Field(Token(ref code)), stack.Pop()),
                Ldsfld => ReadStatic(context.Field(Token(ref code))),
                Ldlen => (stack.Pop() as ArrayValue)?.Field("Length"),
                Ldelem or Ldelema => Token(ref code).IsNil ? null : ReadElement(stack),
                >= Ldelem_i1 and <= Ldelem_ref => ReadElement(stack),
                Isinst or Castclass => Cast(stack.Pop(), context.Type(Token(ref code)), mayFail: opCode == Isinst),
                ILOpCode.Call or Callvirt => context.Method(Token(ref code)) is { } callee
                    ? Call(callee, PopArguments(callee, stack), opCode == Callvirt, depth + 1)
                    : null,
                _ => IntegerInstructions.Compute(opCode, stack),
            };
            if (value is null or Unavailable)
                return null;
            stack.Push(value);
        }
        return null;
    }

    private static EntityHandle Token(ref BlobReader code) => MetadataTokens.EntityHandle(code.ReadInt32());

    private static Value[] PopArguments(Method callee, Stack<Value> stack)
    {
        var arguments = new Value[callee.ParameterCount + (callee.IsStatic ? 0 : 1)];
        for (var i = arguments.Length - 1; i >= 0; i--)
            arguments[i] = stack.Pop();
        return arguments;
    }

    private static Value? ReadField(Field? field, Value owner)
    {
        if (field is null || owner is not ObjectValue instance)
            return null;
        var declaring = instance.Type.SelfAndBases.Find(field.Owner.IsSameAs);
        return declaring is null ? null : instance.Read(declaring.Fields.Find(same => same.Handle == field.Handle)!);
    }

    private Value? ReadStatic(Field? field) =>
        field is not null && Storage.ReadStatic(field, frame) is var value && !Statics.MayBeUninitialised(field, value)
            ? value
            : null;

    private static Value? ReadElement(Stack<Value> stack) =>
        (stack.Pop(), stack.Pop()) is (var index, ArrayValue array)
            ? array.Element(Items.Position(index, array.Length)).Read()
            : null;

    private static Value? Cast(Value value, RuntimeType type, bool mayFail)
    {
        if (value.IsNull || value.Type?.IsAssignableTo(type) == true)
            return value;
        var surelyFails = value is ObjectValue && type is { Kind: TypeKind.Defined, NullableOf: null };
        return mayFail && surelyFails ? new Scalar(null) : null;
    }
}
