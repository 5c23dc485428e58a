using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace AttachProxy.Debugger.Calls;

/// <summary>
/// Detects getters and ToString methods that call themselves. These methods run when the user merely looks at an
/// object, and a stack overflow would kill the program before the call could be aborted.
/// </summary>
internal static class SelfCalls
{
    private const int CallLength = 6; // ldarg.0, then the call with its token

    /// <summary>
    /// Whether the method reaches itself through calls without arguments, either static or on <c>this</c>.
    /// </summary>
    public static bool IsLoop(Method method, RuntimeType? receiver)
    {
        if (method.ParameterCount > 0 || !(method.IsSpecial || method.Name == nameof(ToString)))
            return false;
        var seen = new HashSet<(LoadedModule?, int)>();
        return Reaches(receiver is null ? method : method.ImplementationIn(receiver), []);

        bool Reaches(Method? next, List<(LoadedModule?, int)> path)
        {
            if (next is not { HasBody: true, Owner.Module.Symbols: not null, ParameterCount: 0 })
                return false;
            var id = (next.Owner.Module, next.Token);
            if (path is [var first, ..] && first == id)
                return true;
            return seen.Add(id) && CallsOnThis(next, receiver).Any(callee => Reaches(callee, [.. path, id]));
        }
    }

    // Tries every byte offset instead of decoding the IL. Bytes that only look like a call will not name a method of
    // this same type.
    private static IEnumerable<Method?> CallsOnThis(Method method, RuntimeType? receiver)
    {
        byte[] code = [(byte)ILOpCode.Nop, .. method.Owner.Module!.Image!.Code(method.Token)];
        for (var i = 0; i + CallLength <= code.Length; i++)
        {
            var opCode = (ILOpCode)code[i + 1];
            if (opCode is not (ILOpCode.Call or ILOpCode.Callvirt))
                continue;
            if (Callee(method, BitConverter.ToInt32(code, i + 2)) is not { } callee)
                continue;
            if (callee.IsStatic)
                yield return callee;
            else if ((ILOpCode)code[i] == ILOpCode.Ldarg_0 && receiver is not null)
                yield return Reached(callee, receiver, isVirtual: opCode == ILOpCode.Callvirt);
        }
    }

    private static Method? Reached(Method callee, RuntimeType receiver, bool isVirtual)
    {
        // $"{this}" is compiled to a call of AppendFormatted, which calls ToString.
        if (callee.Name == "AppendFormatted")
            return receiver
                .Types.Object.Methods.Find(other => other.Name == nameof(ToString))!
                .ImplementationIn(receiver);
        return isVirtual ? callee.ImplementationIn(receiver) : callee;
    }

    private static Method? Callee(Method caller, int token)
    {
        var metadata = caller.Owner.Metadata;
        var table = (TableIndex)(token >>> 24);
        if (table is not (TableIndex.MethodDef or TableIndex.MemberRef or TableIndex.MethodSpec))
            return null;
        var row = token & 0xFFFFFF;
        if (row == 0 || row > metadata.GetTableRowCount(table))
            return null;
        var isField = table == TableIndex.MemberRef && NamesField(metadata, MetadataTokens.MemberReferenceHandle(row));
        return isField ? null : caller.Context.Method(MetadataTokens.EntityHandle(token));
    }

    private static bool NamesField(MetadataReader metadata, MemberReferenceHandle reference) =>
        metadata.GetMemberReference(reference).GetKind() == MemberReferenceKind.Field;
}
