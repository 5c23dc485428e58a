namespace AttachProxy.Debugger.Display;

/// <summary>
/// Names the items of an opened collection: by key if the key is a simple value, and otherwise by position.
/// </summary>
internal static class ItemNames
{
    public static Variable Item(Value collection, Children children, int position, Summaries summaries)
    {
        var item = Read(children.Items!, position);
        if (children.Items!.IsKeyed && item.Field("Key") is { } key)
        {
            if (key is not Scalar)
                return new Variable($"[{position}]", null, () => item);
            var name = $"[{key.Display}]";
            var isLiteral = key is Scalar { Data: string or int or long or bool } and not EnumValue;
            return new Variable(name, isLiteral && children.ItemsHavePaths ? name : null, () => item["Value"]);
        }
        var indices = (collection as ArrayValue)?.IndicesOf(position) ?? [position];
        var index = $"[{string.Join(", ", indices)}]";
        var path = children.ItemsHavePaths ? index : null;
        return new Variable(Template.NameOf(item, summaries) ?? index, path, () => Read(children.Items, position));
    }

    public static Variable? Find(Value collection, Children children, string name, Summaries summaries)
    {
        if (children.Items is not { } items)
            return null;
        var positions = Enumerable.Range(0, Math.Min(items.Count, Items.MaxWalked));
        if (int.TryParse(name.Trim('[', ']'), out var likely) && likely >= 0 && likely < items.Count)
            positions = positions.Prepend(likely);
        return positions
            .Select(position => Item(collection, children, position, summaries))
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
