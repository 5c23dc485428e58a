namespace AttachProxy.Debugger.Stepping;

/// <summary>What the calls of the last step have returned. It is kept until the program next carries on.</summary>
internal sealed class ReturnValues(TypeSystem types)
{
    private readonly List<Returned> results = [];
    private readonly List<CorHandle> handles = [];

    /// <param name="offset">Where in the caller it arrived. One return may be reported twice.</param>
    /// <param name="result">From <see cref="Preserve"/>.</param>
    /// <param name="mayBeLast">False if a later call in the statement returns something that cannot be read.</param>
    public void Add(Frame caller, int offset, string method, Func<Value> result, bool mayBeLast = true)
    {
        results.RemoveAll(earlier => earlier.Offset == offset && earlier.Caller.Is(caller));
        results.Add(new Returned(new Call(caller, types.Modules), offset, method, result, mayBeLast));
    }

    /// <summary>Makes a value outlast the register or frame that it is in.</summary>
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

    /// <summary>Those that arrived in a frame, in order. The last is <c>$ReturnValue</c>.</summary>
    public List<Variable> In(Frame frame)
    {
        var own = results.FindAll(result => result.Caller.Is(frame));
        var variables = new List<Variable>();
        for (var i = 0; i < own.Count; i++)
        {
            // Clients tell variables apart by their names.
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
