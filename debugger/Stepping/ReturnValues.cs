namespace AttachProxy.Debugger.Stepping;

/// <summary>
/// The values that calls returned during the last step. They are kept until the program next continues.
/// </summary>
internal sealed class ReturnValues(TypeSystem types)
{
    private readonly List<Returned> results = [];
    private readonly List<CorHandle> handles = [];

    /// <param name="offset">
    /// The IL offset in the caller that identifies the call, since one return may be reported twice.
    /// </param>
    /// <param name="result">A function that <see cref="Preserve"/> returned.</param>
    /// <param name="mayBeLast">False if a later call in the statement returns something that cannot be read.</param>
    public void Add(Frame caller, int offset, string method, Func<Value> result, bool mayBeLast = true)
    {
        results.RemoveAll(earlier => earlier.Offset == offset && earlier.Caller.Is(caller));
        results.Add(new Returned(new Call(caller, types.Modules), offset, method, result, mayBeLast));
    }

    /// <summary>Keeps a value readable after the register or frame that holds it has gone.</summary>
    public Func<Value> Preserve(Value value)
    {
        if (value is not Unavailable && value.Storage?.Native.CreateHandle() is { } handle)
        {
            handle.Keep();
            handles.Add(handle);
            return () => new Storage(types, () => handle).Read();
        }
        Value copy = value switch
        {
            EnumValue { Data: { } number, Type: { } type } => new EnumValue(number, type),
            Scalar scalar => new Scalar(scalar.Data, scalar.Type),
            ObjectValue { TupleElements: [_, ..] elements } => new Group(GroupKind.Tuple, elements.ConvertAll(Copy)),
            ObjectValue => new Unavailable($"This {value.TypeName} is a struct, which the runtime has not kept."),
            _ => value,
        };
        return () => copy;

        Variable Copy(Variable element) => element with { Read = Preserve(element.Read()) };
    }

    /// <summary>Returns the values that were returned to a frame, in order. The last is <c>$ReturnValue</c>.</summary>
    public List<Variable> In(Frame frame)
    {
        var own = results.FindAll(result => result.Caller.Is(frame));
        var variables = new List<Variable>();
        for (var i = 0; i < own.Count; i++)
        {
            // Repeated names are numbered, because clients tell variables apart by name.
            var repeats = own[..i].Count(earlier => earlier.Method == own[i].Method);
            var name = repeats > 0 ? $"{own[i].Method} ({repeats + 1})" : own[i].Method;
            var isLast = i == own.Count - 1 && own[i].MayBeLast;
            variables.Add(
                new Variable($"{name} returned", isLast ? "$ReturnValue" : $"$ReturnValue{i + 1}", own[i].Read)
            );
        }
        return variables;
    }

    public void Forget()
    {
        results.Clear();
        handles.ForEach(handle => handle.Release());
        handles.Clear();
    }

    private sealed record Returned(Call Caller, int Offset, string Method, Func<Value> Read, bool MayBeLast);
}
