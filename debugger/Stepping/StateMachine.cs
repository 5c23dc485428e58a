using System.Reflection.Metadata.Ecma335;

namespace AttachProxy.Debugger.Stepping;

/// <summary>One call of an async method, read from the fields of its state machine and of its task.</summary>
internal sealed class StateMachine(ObjectValue machine)
{
    private const int MaxDepth = 8;

    // The fields that lead from a task to what it wakes, through the delegates and wrappers that may lie between.
    private static readonly string[] ContinuationFields =
    [
        "m_action",
        "_continuation",
        "_target",
        "m_continuationObject",
    ];

    /// <summary>An object that this call alone has. A Release build's machine is a struct, which has only its task.</summary>
    public CorValue? Identity => machine.Type.IsValueType ? Task?.Object.Native : machine.Object.Native;

    /// <summary>The call that awaits this one.</summary>
    public StateMachine? Awaiter
    {
        get
        {
            var link = Task?.Field("m_continuationObject") as ObjectValue;
            for (var i = 0; link is not null && i < MaxDepth; i++)
            {
                if (link.Field("StateMachine") is ObjectValue found)
                    return new StateMachine(found);
                link = ContinuationFields.Select(link.Field).OfType<ObjectValue>().FirstOrDefault();
            }
            return null;
        }
    }

    /// <summary>Where it may carry on after an await; none if it is not the user's.</summary>
    public List<CodeLocation> ResumePoints
    {
        get
        {
            var points = new List<CodeLocation>();
            if (machine.Type.Module is not { Symbols: { } symbols } module)
                return points;
            foreach (var handle in machine.Type.Definition.GetMethods())
            {
                var method = MetadataTokens.GetToken(handle);
                if (module.Image!.IsUserCode(method))
                    points.AddRange(
                        symbols.Awaits(method).ConvertAll(point => new CodeLocation(module, method, point.Resume))
                    );
            }
            return points;
        }
    }

    private ObjectValue? Task =>
        (machine.Field("<>t__builder") ?? machine.Field("$Builder")) is ObjectValue builder ? TaskOf(builder) : null;

    public static StateMachine? Of(Frame frame, TypeSystem types)
    {
        if (frame.Module.Symbols?.KickoffOf(frame.Method) is null)
            return null;
        return new Storage(types, () => frame.Native.Argument(0)).Read() is ObjectValue machine
            ? new StateMachine(machine)
            : null;
    }

    // The builders of async void methods and async iterators may wrap the builder of a task.
    private static ObjectValue? TaskOf(ObjectValue builder) =>
        (builder.Field("_builder") ?? builder.Field("_methodBuilder") ?? builder.Field("m_builder"))
            is ObjectValue inner
            ? TaskOf(inner)
            : builder.Field("m_task") as ObjectValue;
}
