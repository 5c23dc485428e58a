namespace AttachProxy.Debugger.Values;

/// <summary>An exception in the target, read from its fields.</summary>
internal sealed class ThrownException(ObjectValue value)
{
    public string TypeName => value.TypeName;

    public string Message => (value.Field("_message") as Scalar)?.Data as string ?? $"Exception of type '{TypeName}' was thrown.";

    public string Summary => $"{TypeName}: {Message}";

    /// <summary>The methods that it has passed through, which an await has since taken off the stack.</summary>
    public string StackTrace => string.Join("\n", value.Native.ExceptionFrames()
        .Select(frame => value.Type.Modules.Find(frame.Module)?.Image?.MethodName(frame.Method))
        .Where(name => name is not null && !name.StartsWith("System.Runtime.", StringComparison.Ordinal))
        .Select(name => $"   at {name}()"));

    public IEnumerable<ThrownException> InnerExceptions
    {
        get
        {
            var inner = value.Field("_innerExceptions") is ArrayValue all
                ? Enumerable.Range(0, all.Count).Select(position => all.Item(position).Read())
                : [value.Field("_innerException")!];
            return inner.OfType<ObjectValue>().Select(exception => new ThrownException(exception));
        }
    }

    public static ThrownException? On(CorThread thread, ModuleTable modules) =>
        thread.CurrentException is { } native && Value.Read(() => native, modules) is ObjectValue value ? new ThrownException(value) : null;
}
