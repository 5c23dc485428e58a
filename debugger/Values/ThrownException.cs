namespace AttachProxy.Debugger.Values;

/// <summary>An exception in the target, read from its fields.</summary>
internal sealed class ThrownException(ObjectValue value)
{
    public string TypeName => value.TypeName;

    public IEnumerable<string> BaseTypeNames => value.Type.SelfAndBases.Skip(1).Select(type => type.FullName);

    public bool IsStackOverflow => TypeName == "System.StackOverflowException";

    public string Message => (value.Field("_message") as Scalar)?.Data as string ?? DefaultMessage;

    public string Summary => $"{TypeName}: {Message}";

    /// <summary>
    /// The frames that the exception has passed through. After an await, the thread's stack no longer shows them.
    /// </summary>
    public IEnumerable<CodeLocation> Trace =>
        value.Object.Native.ExceptionFrames().Select(Locate).OfType<CodeLocation>();

    public IEnumerable<ThrownException> InnerExceptions
    {
        get
        {
            var inner = value.Field("_innerExceptions") is ArrayValue all ? all.Items.All : [value["_innerException"]];
            return inner.OfType<ObjectValue>().Select(exception => new ThrownException(exception));
        }
    }

    private string DefaultMessage =>
        IsStackOverflow
            ? "The stack has overflowed, most likely by a recursion that has no end."
            : $"Exception of type '{TypeName}' was thrown.";

    public static ThrownException? On(CorThread thread, TypeSystem types) =>
        StorageOn(thread, types)?.Read() is ObjectValue value ? new ThrownException(value) : null;

    public static Storage? StorageOn(CorThread thread, TypeSystem types) =>
        thread.CurrentException is null
            ? null
            : new Storage(types, () => thread.CurrentException ?? throw new CorDebugException(HResult.ObjectNeutered));

    private CodeLocation? Locate(ThrownFrame frame)
    {
        var module = value.Type.Types.Modules.Find(frame.Module);
        if (module?.Image is not { } image || image.IsHiddenFromStack(frame.Method))
            return null;
        var offset = image.Symbols is null ? null : frame.Module.Function(frame.Method).OffsetOf(frame.NativeAddress);
        return new CodeLocation(module, frame.Method, offset ?? CodeLocation.UnknownOffset);
    }
}
