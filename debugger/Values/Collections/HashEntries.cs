namespace AttachProxy.Debugger.Values.Collections;

/// <summary>The entries that are in use in a hash table's array.</summary>
internal static class HashEntries
{
    private const int BytesPerRead = 65_536;

    /// <summary>
    /// Returns the entries of a Dictionary or a HashSet. A removed entry leaves a gap, whose link field is below -1.
    /// </summary>
    public static Items Of(Value table, string linkField)
    {
        var used = table["_count"].As<int>();
        var gaps = table["_freeCount"].As<int>();
        var entries = Structures.Slice(table["_entries"], 0, used);
        if (gaps == 0)
            return entries;
        var positions = new Lazy<List<int>>(() => PositionsInUse((ArrayValue)table["_entries"], used, linkField));
        return new Items(used - gaps, position => entries.At(positions.Value[position]));
    }

    /// <summary>
    /// Returns the buckets of a Hashtable that are in use. The key of a removed entry is the bucket array itself.
    /// </summary>
    public static IEnumerable<Value> OfHashtable(Value table)
    {
        var buckets = (ArrayValue)table["_buckets"];
        return buckets.Items.All.Where(bucket => bucket["key"] is { IsNull: false } key && key.Type != buckets.Type);
    }

    // The array is read in large blocks, since it may have millions of entries.
    private static List<int> PositionsInUse(ArrayValue entries, int used, string linkField)
    {
        var first = entries.Element(0);
        var size = first.Native.Size;
        var linkOffset = (int)(first.Read()[linkField].Storage!.Native.Location - first.Native.Location);
        var positions = new List<int>();
        var perRead = Math.Max(1, BytesPerRead / size);
        for (var start = 0; start < used; start += perRead)
        {
            var memory = entries.ReadBytes(start, Math.Min(perRead, used - start));
            for (var i = 0; i < memory.Length / size; i++)
            {
                if (BitConverter.ToInt32(memory, (i * size) + linkOffset) >= -1)
                    positions.Add(start + i);
            }
        }
        return positions;
    }
}
