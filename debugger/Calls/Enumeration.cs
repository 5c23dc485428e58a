namespace AttachProxy.Debugger.Calls;

/// <summary>
/// Enumerates a value as <c>foreach</c> would. Known collections are read from memory. For other collections, the
/// enumerator runs in the target.
/// </summary>
internal static class Enumeration
{
    public const string GenericInterface = "System.Collections.Generic.IEnumerable`1";
    private const string PlainInterface = "System.Collections.IEnumerable";

    public static RuntimeType? ElementOf(RuntimeType? type) => type?.Supertype(GenericInterface)?.Arguments[0];

    public static bool IsEnumerable(Value value) =>
        value is Sequence or ArrayValue or Scalar { Data: string }
        || value.Type?.Supertype(PlainInterface) is not null
        || value.Items is not null;

    public static IEnumerable<Value> Of(Value value, Caller caller)
    {
        if (value is Sequence sequence)
            return sequence.Source;
        if (value is Scalar { Data: string text })
            return text.Select(character => new Scalar(character));
        if (!IsEnumerable(value))
            throw new DebuggerException($"{(value.IsNull ? "null" : value.TypeName)} is not a collection.");

        return value.Items is { IsCutShort: false } items
            ? Of(items, 0, caller)
            : Limited(Enumerate(value, caller), caller);
    }

    public static IEnumerable<Value> Of(Items items, int start, Caller caller) =>
        Limited(Enumerable.Range(start, Math.Max(items.Count - start, 0)).Select(items.At), caller);

    private static IEnumerable<Value> Limited(IEnumerable<Value> items, Caller caller)
    {
        var count = 0;
        foreach (var item in items)
        {
            caller.RequireTime();
            if (++count > Items.MaxWalked)
            {
                throw new DebuggerException(
                    $"The debugger goes through at most {Items.MaxWalked} items. Use Skip and Take to select fewer."
                );
            }
            yield return item is Unavailable unavailable ? throw new DebuggerException(unavailable.Reason) : item;
        }
    }

    private static IEnumerable<Value> Enumerate(Value value, Caller caller)
    {
        var types = caller.Types;
        var enumerable = types.StaticTypeOf(value)!.Supertype(GenericInterface)
            ?? value.Type!.Supertype(GenericInterface)
            ?? types.Core(PlainInterface);
        var getEnumerator = MethodOf(enumerable, "GetEnumerator");
        var moveNext = MethodOf(types.Core("System.Collections.IEnumerator"), "MoveNext");
        var current = MethodOf(getEnumerator.Type, "get_Current");
        var enumerator = caller.Run(getEnumerator, value);
        try
        {
            while (caller.Run(moveNext, enumerator).As<bool>())
                yield return caller.Run(current, enumerator);
        }
        finally
        {
            Dispose(enumerator, caller);
        }
    }

    // An unfinished iterator may hold a lock or a file. Errors are ignored so that they cannot hide an earlier error.
    private static void Dispose(Value enumerator, Caller caller)
    {
        try
        {
            if (enumerator.Type?.Supertype("System.IDisposable") is { } disposable)
                caller.WithNewTime().Run(MethodOf(disposable, "Dispose"), enumerator);
        }
        catch (DebuggerException) { }
    }

    private static Method MethodOf(RuntimeType type, string name) => type.Methods.Find(method => method.Name == name)!;
}
