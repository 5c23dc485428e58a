namespace AttachProxy.Debugger.Calls;

/// <summary>
/// Reads static fields. Until a type's static constructor has run, its fields are missing or all zeros. The program
/// never sees those zeros, so the user must not be shown them either.
/// </summary>
internal static class Statics
{
    /// <summary>
    /// Reads a static field. If code may run, this first runs a pending static constructor, as a read by the program
    /// would.
    /// </summary>
    public static Value Read(Field field, Caller caller)
    {
        var value = Storage.ReadStatic(field, caller.Frame);
        if (!MayBeUninitialised(field, value))
            return value;
        if (caller.MayRunCode && TryInitialise(field.Owner, caller))
            return Storage.ReadStatic(field, caller.Frame);
        if (value is Unavailable || IsInitialised(field.Owner, caller.Frame))
            return value;
        return new Unavailable(
            field.Owner.Arguments is []
                ? "The target has not initialised this type yet."
                : "The target may not have initialised this type yet."
        );
    }

    public static bool MayBeUninitialised(Field field, Value value) =>
        !field.IsConstant
        && (value is Unavailable || (ConstructorOf(field.Owner) is not null && IsAllZeros(field, value)));

    private static Method? ConstructorOf(RuntimeType type) => type.Methods.Find(method => method.Name == ".cctor");

    private static bool IsAllZeros(Field field, Value value) =>
        value.IsNull
        || (field.Type.IsValueType && Array.TrueForAll(value.Storage!.Native.Unwrap()!.Bytes, each => each == 0));

    // The runtime does not say whether a static constructor has run. But it compiles one only in order to run it, and a
    // nonzero static field is proof too. Instantiations of a generic type may share code, so for them only fields
    // count.
    private static bool IsInitialised(RuntimeType type, Frame? frame)
    {
        if (type.Arguments is [] && type.Module!.Native.Function(ConstructorOf(type)!.Token).IsCompiled)
            return true;
        var stored = type.Fields.Where(field => field.IsStatic && !field.IsConstant);
        return stored.Any(field => !MayBeUninitialised(field, Storage.ReadStatic(field, frame)));
    }

    private static bool TryInitialise(RuntimeType type, Caller caller)
    {
        try
        {
            var helpers = new StaticMembers(caller.Types.Core("System.Runtime.CompilerServices.RuntimeHelpers"));
            var handle = Members.Get(caller.Marshaller.TypeObject(type), "TypeHandle", caller)!;
            caller.Call(helpers, "RunClassConstructor", handle);
            return true;
        }
        catch (CannotRunException)
        {
            return false;
        }
    }
}
