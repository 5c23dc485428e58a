namespace AttachProxy.Debugger.Awaiting;

/// <param name="Offset">The IL offset of the call instruction that awaits.</param>
/// <param name="End">
/// The IL offset at which the method continues. Any result is then in <paramref name="ResultLocal"/>.
/// </param>
internal sealed record RuntimeAwait(int Offset, int End, int? ResultLocal);

/// <summary>
/// Reads async methods that the runtime suspends without a state machine, as .NET 11 can. Calls that await one another
/// share one task, which holds them as a chain of continuations. A dispatcher on some thread resumes them one by one.
/// </summary>
internal sealed class RuntimeAsync(TypeSystem types)
{
    private const string Helpers = "System.Runtime.CompilerServices.AsyncHelpers";
    private const string TaskType = $"{Helpers}+RuntimeAsyncTask`1";

    /// <summary>
    /// The starts of the methods that the runtime calls when the calls of a task have been suspended. The first
    /// argument of these methods is the task.
    /// </summary>
    public List<CodeLocation> Suspensions =>
        types
            .Core(TaskType)
            .Methods.FindAll(method => method.Name == "HandleSuspended")
            .ConvertAll(method => new CodeLocation(types.Modules.Core, method.Token, 0));

    public static bool IsMethod(CodeLocation location) =>
        location.Module.Image?.IsRuntimeAsync(location.Method) == true;

    public static bool IsTask(ObjectValue value) => value.Type.FullName == TaskType;

    /// <summary>Returns the awaits in a runtime async method, or an empty list for any other method.</summary>
    public static List<RuntimeAwait> AwaitsIn(CodeLocation method)
    {
        var awaits = new List<RuntimeAwait>();
        if (!IsMethod(method))
            return awaits;
        var metadata = method.Module.Image!.Metadata;
        var instructions = method.Module.Image.Instructions(method.Method);
        foreach (var (call, next) in instructions.Zip(instructions.Skip(1)))
        {
            if (call.IsCall && metadata.SimpleName(metadata.OwnerOf(call.Member)) == "AsyncHelpers")
                awaits.Add(new(call.Offset, next.StoredLocal is null ? call.End : next.End, next.StoredLocal));
        }
        return awaits;
    }

    /// <summary>
    /// Whether the frame's thread is returning from its calls only because the innermost call was suspended at an
    /// await.
    /// </summary>
    public bool IsSuspending(Frame frame)
    {
        var state = ThreadStatic(Helpers, "t_runtimeAsyncAwaitState", frame);
        return state?.Field("SentinelContinuation")?.Field("Next") is { IsNull: false } and not Unavailable;
    }

    /// <summary>The calls that a dispatcher has yet to resume, innermost first.</summary>
    public IEnumerable<Frame> WaitingFor(Frame dispatcher)
    {
        const string record = "System.Runtime.CompilerServices.AsyncDispatcherInfo";
        if (ThreadStatic(record, "t_current", dispatcher) is not Scalar { Data: Pointer { Address: not 0 } current })
            return [];
        // The AsyncDispatcherInfo is on the dispatcher's stack, and its second word points to the next continuation.
        var next = current.Address + nint.Size;
        var process = types.Modules.Process;
        return Chain(dispatcher.Thread, () => (nint)BitConverter.ToInt64(process.ReadMemory(next, nint.Size)));
    }

    /// <summary>Returns the suspended calls of a task that is not running, innermost first.</summary>
    public IEnumerable<Frame> WaitingIn(ObjectValue task, CorThread thread) =>
        task.Field("m_stateObject")?.Storage is { } head ? Chain(thread, () => head.Native.PointerValue) : [];

    // Running code may move the continuations, so each frame is found again from the head of the chain.
    private IEnumerable<Frame> Chain(CorThread thread, Func<nint> head)
    {
        return Natives().Select(ToFrame).OfType<Frame>();

        IEnumerable<CorFrame> Natives() => types.Modules.Process.AsyncFrames(head());

        Frame? ToFrame(CorFrame native, int index) =>
            Frame.Locate(native, types.Modules) is { } location
                ? Frame.Suspended(thread, location, () => Natives().ElementAt(index))
                : null;
    }

    private Value? ThreadStatic(string type, string name, Frame frame) =>
        types.Core(type).Fields.Find(field => field.Name == name) is { } field
            ? new Storage(types, () => field.Owner.Native.StaticField(field.Token, frame.Native)).Read()
            : null;
}
