using System.Reflection.Metadata.Ecma335;

namespace AttachProxy.Debugger.Types;

/// <summary>How a frame's method and locals were declared, with the type arguments of this call filled in.</summary>
internal static class FrameTypes
{
    /// <summary>Returns the frame's method, or null if its module has no metadata.</summary>
    public static Method? MethodOf(this TypeSystem types, Frame frame)
    {
        if (frame.Module.Image is not { } image)
            return null;
        var definition = image.Method(frame.Method);
        var ofType = TypeIndex.ArityOf(frame.Module, definition.GetDeclaringType());
        var arguments = TypeArguments(types, frame, ofType + definition.GetGenericParameters().Count);
        var owner = types.Defined(frame.Module, definition.GetDeclaringType(), arguments[..ofType]);
        return new Method(owner, MetadataTokens.MethodDefinitionHandle(frame.Method), arguments[ofType..]);
    }

    public static RuntimeType TypeOf(this Method method, LocalSlot local)
    {
        var image = method.Owner.Module!.Image!;
        var signature = image.Metadata.GetStandaloneSignature(image.Body(method.Token).LocalSignature);
        var locals = signature.DecodeLocalSignature(method.Context, null);
        return Tuples.WithNames(locals[local.Index], new Queue<string>(local.TupleNames));
    }

    private static List<RuntimeType> TypeArguments(TypeSystem types, Frame frame, int count)
    {
        try
        {
            if (count > 0 && frame.Native.TypeArguments is var found && found.Count == count)
                return found.ConvertAll(types.From);
        }
        catch (CorDebugException)
        {
            // Optimised code may not have kept the type arguments.
        }
        return [.. Enumerable.Repeat(types.Unknown("T"), count)];
    }
}
