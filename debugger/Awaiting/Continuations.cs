namespace AttachProxy.Debugger.Awaiting;

/// <summary>Follows a task's private fields to the async call that it will resume.</summary>
internal static class Continuations
{
    private const int MaxLinks = 16;
    private const int RanToCompletion = 0x1000000;
    private const int Canceled = 0x400000;
    private const int Faulted = 0x200000;
    private const string OfTask = "m_continuationObject";

    // The fields that can lead from a task to the call that awaits it. The path may pass through other tasks (such as
    // the task of WhenAll), delegates, wrappers and the sources of value tasks.
    private static readonly string[] Links =
    [
        "RuntimeAsyncTask",
        "_valueTaskSource",
        "_continuationState",
        "m_action",
        "_continuation",
        "_target",
    ];

    /// <summary>
    /// Returns the task of the async call that awaits this task. If several calls await it, the first counts.
    /// </summary>
    public static ObjectValue? AwaiterOf(ObjectValue task)
    {
        var awaited = StateMachine.In(task)?.NextItem as ObjectValue ?? task;
        return Follow(awaited, MaxLinks);
    }

    /// <summary>Whether the value is a task that the runtime created for an async call.</summary>
    public static bool HoldsCall(ObjectValue value) => RuntimeAsync.IsTask(value) || StateMachine.In(value) is not null;

    public static bool IsUnfinished(Value task) => StateOf(task) == 0;

    /// <summary>Whether the task has succeeded and has a result.</summary>
    public static bool HasResult(Value task) =>
        StateOf(task) == RanToCompletion
        && task.Field("m_result") is { Type.FullName: not "System.Threading.Tasks.VoidTaskResult" } or { IsNull: true };

    // Returns null if the value is not a Task. Also returns null for the task of an async iterator, because the state
    // of that task says nothing about the item that is awaited.
    private static int? StateOf(Value task)
    {
        if (task is not ObjectValue value || StateMachine.In(value)?.NextItem is not null)
            return null;
        var flags = (value.Field("m_stateFlags") as Scalar)?.Data as int?;
        return flags & (RanToCompletion | Canceled | Faulted);
    }

    private static ObjectValue? Follow(ObjectValue from, int linksLeft)
    {
        if (linksLeft == 0)
            return null;
        foreach (var next in LinksOf(from).OfType<ObjectValue>())
        {
            if ((HoldsCall(next) ? next : Follow(next, linksLeft - 1)) is { } awaiter)
                return awaiter;
        }
        return null;
    }

    private static IEnumerable<Value?> LinksOf(ObjectValue value)
    {
        // Follow only the core library's types. Other types may have unrelated fields with the same names.
        if (value.Type.Module != value.Type.Types.Modules.Core)
            return [];
        if (value.Field(OfTask) is { } continuation)
            return [continuation];
        var isList = value.Type.FullName == "System.Collections.Generic.List`1";
        return isList && value.Items is { } several ? several.All : Links.Select(value.Field);
    }
}
