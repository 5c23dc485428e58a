using AttachProxy.Debugger.Calls;

namespace AttachProxy.Debugger.Display;

/// <summary>Reads the values of F# unions. Their getters are simple enough that no code has to run.</summary>
internal static class Unions
{
    /// <summary>Returns the value's case, or null if the value is not an F# union.</summary>
    public static UnionCase? CaseOf(ObjectValue value, Caller caller)
    {
        if (FSharpTypes.UnionOf(value.Type) is not { } union)
            return null;
        // Where null stands for one of the cases, as in an option, the tag comes from a static method.
        var tag = union.Methods.Find(method => method.Name is "get_Tag" or "GetTag");
        return
            tag is not null
            && Interpreter.TryCall(tag, value, tag.IsStatic ? [value] : [], caller.Frame) is Scalar { Data: int number }
            ? FSharpTypes.CaseOf(value.Type, number)
            : null;
    }
}
