namespace AttachProxy.Debugger.Display;

/// <summary>Names the items of an opened collection: by position, or by key where that is short.</summary>
internal static class ItemNames
{
    public static Variable Item(Value collection, Children children, int position, Summaries summaries)
    {
        var item = Read(children.Items!, position);
        if (children.Items!.IsKeyed && item.Field("Key") is { } key)
        {
            if (key is not Scalar)
                return new Variable($"[{position}]", null, () => item);
            var isLiteral = key is Scalar { Data: string or int or long or bool } and not EnumValue;
            return new Variable(
                $"[{key.Display}]",
                isLiteral && children.ItemsHavePaths ? $"[{key.Display}]" : null,
                () => item["Value"]
            );
        }
        var index = $"[{string.Join(", ", (collection as ArrayValue)?.IndicesOf(position) ?? [position])}]";
        return new Variable(Template.NameOf(item, summaries) ?? index, children.ItemsHavePaths ? index : null, () =>
            Read(children.Items, position)
        );
    }

    public static Variable? Find(Value collection, Children children, string name, Summaries summaries)
    {
        if (children.Items is not { } items)
            return null;
        var likely =
            int.TryParse(name.Trim('[', ']'), out var position) && position >= 0 && position < items.Count
                ? [position]
                : Array.Empty<int>();
        return likely
            .Concat(Enumerable.Range(0, Math.Min(items.Count, Items.MaxWalked)))
            .Select(each => Item(collection, children, each, summaries))
            .FirstOrDefault(item => item.Name == name);
    }

    private static Value Read(Items items, int position)
    {
        try
        {
            return items.At(position);
        }
        catch (DebuggerException error)
        {
            return new Unavailable(error.Message);
        }
    }
}
