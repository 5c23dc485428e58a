using static AttachProxy.Debugger.Values.Collections.Structures;

namespace AttachProxy.Debugger.Values.Collections;

/// <summary>Where the framework's collections keep their items, so that they can be listed with no code run.</summary>
internal static class Layouts
{
    private const string Generic = "System.Collections.Generic.";
    private const string Immutable = "System.Collections.Immutable.";
    private const string Concurrent = "System.Collections.Concurrent.";
    private const string ObjectModel = "System.Collections.ObjectModel.";
    private const string FSharp = "Microsoft.FSharp.Collections.";

    /// <summary>
    /// Returns null if the value is not a known collection, or if the target's runtime lays it out differently.
    /// </summary>
    public static Items? ItemsOf(ObjectValue value)
    {
        try
        {
            return value.Type.SelfAndBases.Select(LayoutOf).FirstOrDefault(layout => layout is not null)?.Invoke(value);
        }
        catch (DebuggerException)
        {
            return null;
        }
    }

    public static bool IsKnown(RuntimeType type) => LayoutOf(type) is not null;

    private static Func<Value, Items?>? LayoutOf(RuntimeType type) =>
        type.FullName switch
        {
            Generic + "List`1" or "System.Collections.ArrayList" => list =>
                Slice(list["_items"], 0, list["_size"].As<int>()),
            Generic + "Stack`1" or "System.Collections.Stack" => stack =>
                Reversed(Slice(stack["_array"], 0, stack["_size"].As<int>())),
            Generic + "Queue`1" or "System.Collections.Queue" => queue =>
                Slice(queue["_array"], queue["_head"].As<int>(), queue["_size"].As<int>()),
            Generic + "PriorityQueue`2" => queue => Slice(queue["_nodes"], 0, queue["_size"].As<int>()),
            Generic + "LinkedList`1" => list =>
                Items.Walk(list["count"].As<int>(), Chain(list["head"], "next").Select(node => node["item"])),
            Generic + "HashSet`1" => set => HashEntries.Of(set, "Next").Select(entry => entry["Value"]),
            Generic + "Dictionary`2" => map => HashEntries.Of(map, "next").Pairs("key", "value"),
            Generic + "Dictionary`2+KeyCollection" or Generic + "SortedDictionary`2+KeyCollection" => keys =>
                keys["_dictionary"].Items?.Select(pair => pair["Key"]),
            Generic + "Dictionary`2+ValueCollection" or Generic + "SortedDictionary`2+ValueCollection" => values =>
                values["_dictionary"].Items?.Select(pair => pair["Value"]),
            Generic + "OrderedDictionary`2" => map =>
                Slice(map["_entries"], 0, map["_count"].As<int>()).Pairs("Key", "Value"),
            Generic + "SortedList`2" or "System.Collections.SortedList" => map =>
                Zip(map["keys"], map["values"], map["_size"].As<int>()),
            Generic + "SortedSet`1" => set =>
                Items.Walk(set["count"].As<int>(), Tree(set["root"], "Left", "Right").Select(node => node["Item"])),
            Generic + "SortedSet`1+TreeSubSet" => _ => null, // A range view, whose tree has items outside the range.
            Generic + "SortedDictionary`2" => map => map["_set"].Items?.Pairs("key", "value"),
            "System.Collections.Hashtable" => table =>
                Items.Walk(table["_count"].As<int>(), HashEntries.OfHashtable(table)).Pairs("key", "val"),

            ObjectModel + "Collection`1" => wrapper => wrapper["items"].Items,
            ObjectModel + "ReadOnlyCollection`1" => wrapper => wrapper["list"].Items,
            ObjectModel + "ReadOnlyDictionary`2" => wrapper => wrapper["m_dictionary"].Items,
            ObjectModel + "ReadOnlySet`1" => wrapper => wrapper["_set"].Items,
            "<>z__ReadOnlyArray`1" or "<>z__ReadOnlyList`1" or "System.Collections.Frozen.FrozenSet`1" => wrapper =>
                wrapper["_items"].Items,
            "<>z__ReadOnlySingleElementList`1" => single => new Items(1, _ => single["_item"]),
            "System.Collections.Frozen.FrozenDictionary`2" => map =>
                Zip(map["_keys"], map["_values"], map["_keys.Length"].As<int>()),

            Immutable + "ImmutableArray`1" => wrapper => wrapper["array"].Items,
            Immutable + "ImmutableArray`1+Builder" => builder =>
                Slice(builder["_elements"], 0, builder["_count"].As<int>()),
            Immutable + "ImmutableList`1"
            or Immutable + "ImmutableList`1+Builder"
            or Immutable + "ImmutableSortedSet`1" => list =>
                Items.Walk(list["_root._count"].As<int>(), ImmutableTree(list["_root"]).Select(node => node["_key"])),
            Immutable + "ImmutableSortedDictionary`2" => map =>
                Items.Walk(map["_count"].As<int>(), ImmutableTree(map["_root"])).Pairs("_key", "_value"),
            Immutable + "ImmutableHashSet`1" or Immutable + "ImmutableHashSet`1+Builder" => ImmutableBuckets,
            Immutable + "ImmutableDictionary`2" or Immutable + "ImmutableDictionary`2+Builder" => map =>
                ImmutableBuckets(map).Pairs("key", "value"),
            Immutable + "ImmutableStack`1" => stack => Items.Walk(ImmutableStack(stack)),
            Immutable + "ImmutableQueue`1" => queue =>
                Items.Walk(ImmutableStack(queue["_forwards"]).Concat(ImmutableStack(queue["_backwards"]).Reverse())),

            Concurrent + "ConcurrentDictionary`2" => ConcurrentLayouts.Dictionary,
            Concurrent + "ConcurrentQueue`1" => ConcurrentLayouts.Queue,
            Concurrent + "ConcurrentBag`1" => ConcurrentLayouts.Bag,
            Concurrent + "ConcurrentStack`1" => stack =>
                Items.Walk(Chain(stack["_head"], "_next").Select(node => node["_value"])),
            Concurrent + "BlockingCollection`1" => wrapper => wrapper["_collection"].Items,

            FSharp + "FSharpList`1" => list => Items.Walk(Linked(list, "head", "tail")),
            FSharp + "FSharpSet`1" => set => Items.Walk(Tree(set["tree"], "left", "right").Select(node => node["k"])),
            FSharp + "FSharpMap`2" => map => Items.Walk(Tree(map["tree"], "left", "right")).Pairs("k", "v"),

            "System.ArraySegment`1" => segment =>
                Slice(segment["_array"], segment["_offset"].As<int>(), segment["_count"].As<int>()),
            // The index's top bit tells whether the array is pinned.
            "System.Memory`1" or "System.ReadOnlyMemory`1" => memory =>
                Slice(memory["_object"], memory["_index"].As<int>() & int.MaxValue, memory["_length"].As<int>()),
            "System.Span`1" or "System.ReadOnlySpan`1" => SpanItems.Of,
            _ => null,
        };

    // The immutable trees use an empty node, whose children are null, in place of a null child.
    private static IEnumerable<Value> ImmutableTree(Value root) =>
        Tree(root, "_left", "_right").Where(node => !node["_left"].IsNull);

    private static IEnumerable<Value> ImmutableStack(Value top) => Linked(top, "_head", "_tail");

    // The last node stands for the empty list, and has no item.
    private static IEnumerable<Value> Linked(Value first, string item, string next) =>
        Chain(first, next).Where(node => !node[next].IsNull).Select(node => node[item]);

    private static Items ImmutableBuckets(Value table)
    {
        var buckets = ImmutableTree(table["_root"]).Select(node => node["_value"]);
        return Items.Walk(table["_count"].As<int>(), buckets.SelectMany(ImmutableBucket));
    }

    private static IEnumerable<Value> ImmutableBucket(Value bucket) =>
        ImmutableTree(bucket["_additionalElements"]).Select(node => node["_key"]).Prepend(bucket["_firstValue"]);
}
