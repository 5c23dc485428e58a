using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Awaiting;

/// <summary>One call of an async method that the compiler has turned into a state machine.</summary>
internal sealed class StateMachine(ObjectValue machine)
{
    // The names that the C#, Visual Basic and F# compilers give these fields, in that order.
    private static readonly string[] StateFields = ["<>1__state", "$State", "ResumptionPoint"];
    private static readonly string[] BuilderFields = ["<>t__builder", "$Builder", "Data"];

    // The builder of a task may be wrapped, as it is for async void methods, async iterators and F#.
    private static readonly string[] InnerBuilderFields = ["_builder", "_methodBuilder", "m_builder", "MethodBuilder"];

    /// <summary>
    /// An object that identifies this call: the state machine if it is a class, or its task if it is a struct.
    /// </summary>
    public Value? Identity => machine.Type.IsValueType ? Task : machine;

    /// <summary>The call's task. Null until the call is first suspended at an await.</summary>
    public ObjectValue? Task
    {
        get
        {
            var builder = FirstOf(machine, BuilderFields);
            while (builder is not null && FirstOf(builder, InnerBuilderFields) is { } inner)
                builder = inner;
            return builder?.Field("m_task") as ObjectValue;
        }
    }

    /// <summary>The object that the consumer of an async iterator awaits instead of the iterator's task.</summary>
    public Value? NextItem => machine.Field("<>v__promiseOfValueOrEnd");

    /// <summary>Null unless the frame runs an async state machine.</summary>
    public static StateMachine? Of(Frame frame, TypeSystem types)
    {
        if (!IsBody(frame.Location))
            return null;
        return new Storage(types, () => frame.Native.Argument(0)).Read() is ObjectValue machine ? new(machine) : null;
    }

    /// <summary>
    /// Returns the state machine that the runtime has stored in the task, or null if the task holds none.
    /// </summary>
    public static StateMachine? In(ObjectValue task) =>
        task.Type.FullName.Contains("StateMachineBox") && task.Field("StateMachine") is ObjectValue machine
            ? new(machine)
            : null;

    /// <summary>Whether the location is in the MoveNext method of an async state machine.</summary>
    public static bool IsBody(CodeLocation location)
    {
        if (location.Module.Image is not { Metadata: var metadata } image)
            return false;
        var method = image.Method(location.Method);
        if (!metadata.StringComparer.Equals(method.Name, "MoveNext"))
            return false;
        return metadata
            .GetTypeDefinition(method.GetDeclaringType())
            .GetInterfaceImplementations()
            .Any(row =>
                metadata.SimpleName(metadata.GetInterfaceImplementation(row).Interface) == "IAsyncStateMachine"
            );
    }

    /// <summary>Returns the awaits in a state machine's MoveNext method. The module must have symbols.</summary>
    public static List<AwaitPoint> AwaitsIn(CodeLocation body)
    {
        var symbols = body.Module.Symbols!;
        if (symbols.Awaits(body.Method) is [_, ..] listed)
            return listed;

        // F# does not list awaits in the PDB, so find them in the IL. An await sets the state field when it yields, and
        // calls GetResult when it resumes.
        var results = CallsOf(body, "GetResult");
        var awaits = new List<AwaitPoint>();
        foreach (var change in StateChanges(body))
        {
            if (results.Find(call => call.Offset > change.Offset) is { } result)
                awaits.Add(new AwaitPoint(RangeStart(change.Offset), RangeStart(result.Offset)));
        }
        return awaits;

        int RangeStart(int offset) => symbols.RangeAt(body.Method, offset).Start;
    }

    /// <summary>
    /// Returns the locations in MoveNext just after the state machine has registered itself with an awaiter.
    /// </summary>
    public static List<CodeLocation> DeparturesIn(CodeLocation body) =>
        CallsOf(body, "AwaitOnCompleted", "AwaitUnsafeOnCompleted").ConvertAll(call => body.At(call.End));

    /// <summary>
    /// Returns a frame for the call, at the await where it is suspended. Null if its module has no metadata.
    /// </summary>
    public Frame? AsFrame(CorThread thread)
    {
        if (machine.Type.Methods.Find(method => method.Name == "MoveNext") is not { } moveNext)
            return null;
        var location = new CodeLocation(machine.Type.Module!, moveNext.Token, CodeLocation.UnknownOffset);
        if (location.Module.Symbols is not null)
        {
            var state = StateFields.Select(machine.Field).OfType<Scalar>().FirstOrDefault()?.Integer;
            if (StateChanges(location).Find(change => change.State == state) is { } current)
                location = location.At(current.Offset);
        }
        return Frame.Suspended(thread, location, () => new MachineFrame(machine));
    }

    private static ObjectValue? FirstOf(ObjectValue owner, string[] fields) =>
        fields.Select(owner.Field).OfType<ObjectValue>().FirstOrDefault();

    private static List<Instruction> CallsOf(CodeLocation body, params string[] names)
    {
        var image = body.Module.Image!;
        var calls = image.Instructions(body.Method).FindAll(instruction => instruction.IsCall);
        return calls.FindAll(call => names.Contains(image.Metadata.MemberName(call.Member)));
    }

    // Each await has a number of its own, which it stores in the state field. Negative states are not awaits.
    private static List<StateChange> StateChanges(CodeLocation body)
    {
        var image = body.Module.Image!;
        var changes = new List<StateChange>();
        var constant = -1;
        foreach (var instruction in image.Instructions(body.Method))
        {
            constant = instruction.Constant ?? constant;
            if (instruction.Code != ILOpCode.Stfld || constant < 0)
                continue;
            if (StateFields.Contains(image.Metadata.MemberName(instruction.Member)))
                changes.Add(new StateChange(instruction.Offset, constant));
        }
        return changes;
    }

    private sealed record StateChange(int Offset, int State);

    /// <summary>
    /// Stands in for the frame of a suspended MoveNext. Every variable that outlives an await is a field of the state
    /// machine.
    /// </summary>
    private sealed class MachineFrame(ObjectValue machine) : CorFrame(0)
    {
        public override List<CorType> TypeArguments => machine.Type.Arguments.ConvertAll(type => type.Native);

        public override CorValue Argument(int index) => machine.Storage!.Native;

        public override CorValue Local(int slot) => throw new CorDebugException(HResult.VariableNotAvailable);
    }
}
