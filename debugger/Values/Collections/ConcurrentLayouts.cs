using static AttachProxy.Debugger.Values.Collections.Structures;

namespace AttachProxy.Debugger.Values.Collections;

/// <summary>
/// Reads the concurrent collections. This takes no locks, so it works even while a stopped thread holds a lock.
/// </summary>
internal static class ConcurrentLayouts
{
    public static Items Dictionary(Value map)
    {
        var count = AllOf(map["_tables._countPerLock"]).Sum(part => part.As<int>());
        // Since .NET 8 a bucket is a struct around its first node.
        var nodes = AllOf(map["_tables._buckets"])
            .SelectMany(bucket => Chain(bucket.Field("_node") ?? bucket, "_next"));
        return Items.Walk(count, nodes).Pairs("_key", "_value");
    }

    public static Items Queue(Value queue) => Concat([.. Chain(queue["_head"], "_nextSegment").Select(QueueSegment)]);

    /// <summary>Each thread that has added to a bag has a queue of its own there.</summary>
    public static Items Bag(Value bag) => Concat([.. Chain(bag["_workStealingQueues"], "_nextQueue").Select(BagQueue)]);

    private static Items QueueSegment(Value segment)
    {
        var head = segment["_headAndTail.Head"].As<int>();
        var tail = segment["_headAndTail.Tail"].As<int>();
        var size = segment["_slots.Length"].As<int>();
        // A ConcurrentQueue freezes a segment by adding twice the segment's size to its tail.
        if (segment["_frozenForEnqueues"].As<bool>())
            tail -= 2 * size;
        var slots = Slice(segment["_slots"], head & (size - 1), Math.Clamp(tail - head, 0, size));
        return slots.Select(slot => slot["Item"]);
    }

    private static Items BagQueue(Value queue)
    {
        var head = queue["_headIndex"].As<int>();
        var tail = queue["_tailIndex"].As<int>();
        var start = head & queue["_mask"].As<int>();
        return Reversed(Slice(queue["_array"], start, Math.Max(tail - head, 0)));
    }

    private static IEnumerable<Value> AllOf(Value array) => Slice(array, 0, array["Length"].As<int>()).All;
}
