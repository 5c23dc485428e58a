using AttachProxy.Debugger.Calls;
using AttachProxy.Debugger.Syntax;

namespace AttachProxy.Debugger.Expressions;

/// <summary>
/// Carries out one LINQ operator in the debugger, over the target's items. Lambdas therefore need no compiling, and a
/// query over a known collection runs no code unless its lambdas do. Similar methods of List and Array are handled too.
/// </summary>
internal sealed class Query(
    Evaluator evaluator,
    Value source,
    List<Expression> arguments,
    List<RuntimeType> typeArguments
)
{
    /// <summary>The operators to offer as completions. They work even if the target has not loaded LINQ.</summary>
    public static readonly string[] Names = """
        Aggregate All Any Append AsEnumerable Average Cast Concat Contains Count Distinct DistinctBy ElementAt
        ElementAtOrDefault Except First FirstOrDefault GroupBy Intersect Last LastOrDefault LongCount Max MaxBy Min
        MinBy OfType Order OrderBy OrderByDescending OrderDescending Prepend Reverse Select SelectMany SequenceEqual
        Single SingleOrDefault Skip SkipLast SkipWhile Sum Take TakeLast TakeWhile ThenBy ThenByDescending ToArray
        ToDictionary ToHashSet ToList Union Where Zip
        """.Split();

    private readonly Comparisons comparisons = new(evaluator.Caller);

    // The type that the first argument's lambda returns, or the item type if there are no arguments. Null if the type
    // is not known before the items are read.
    private RuntimeType? selectedType;

    private Caller Caller => evaluator.Caller;

    private IEnumerable<Value> All => Enumeration.Of(source, Caller);

    private RuntimeType? ElementType =>
        source is Sequence sequence ? sequence.ElementType : Enumeration.ElementOf(Caller.Types.StaticTypeOf(source));

    private IEnumerable<Value> Filtered
    {
        get
        {
            if (arguments is [])
                return All;
            // Check the condition's type here, because an empty source would never evaluate the condition.
            if (selectedType is not null && !Operators.MayBeTruth(selectedType))
                throw new DebuggerException(
                    $"The condition must be true or false, but is of type {selectedType.Name}."
                );
            return All.Where(Holds);
        }
    }

    private IEnumerable<Value> Selected =>
        arguments is []
            ? All
            : All.Select((item, position) => evaluator.Apply(arguments[0], item, new Scalar(position)));

    private IEnumerable<Value> Present => Selected.Where(item => !item.IsNull);

    private Value Argument => evaluator.Evaluate(arguments[0]);

    private IEnumerable<Value> Other => Enumeration.Of(Argument, Caller);

    // The argument, converted to the source's item type. A value of another type would silently never match.
    private Value Item => AsItem(Argument);

    private IEnumerable<Value> OtherItems => Other.Select(AsItem);

    /// <summary>Applies the named operator. Returns null if the debugger does not know the operator.</summary>
    public Value? TryApply(string name)
    {
        selectedType = arguments switch
        {
            [] => ElementType,
            [Lambda first, ..] => new StaticTypes(evaluator).OfResult(first, name == "Aggregate" ? null : ElementType),
            _ => null,
        };
        return TryFilterOrSort(name) is { } items
            ? new Sequence(items, ElementType)
            : Transform(name) ?? Pick(name) ?? Summarise(name);
    }

    private IEnumerable<Value>? TryFilterOrSort(string name) =>
        (name, arguments.Count) switch
        {
            ("Where" or "FindAll", 1) or ("AsEnumerable", 0) => Filtered,
            ("ToList" or "ToArray", 0) => All.ToList(),
            ("Take", 1) => All.Take(Argument.As<int>()),
            ("Skip", 1) => Skip(Argument.As<int>()),
            ("TakeLast", 1) => All.TakeLast(Argument.As<int>()),
            ("SkipLast", 1) => All.SkipLast(Argument.As<int>()),
            ("TakeWhile", 1) => All.TakeWhile(Holds),
            ("SkipWhile", 1) => All.SkipWhile(Holds),
            ("Reverse", 0) => All.Reverse(),
            ("Distinct" or "ToHashSet", 0) or ("DistinctBy", 1) => All.DistinctBy(Key, comparisons),
            ("Except", 1) => All.Except(OtherItems, comparisons),
            ("Intersect", 1) => All.Intersect(OtherItems, comparisons),
            ("Order", 0) or ("OrderBy", 1) => All.OrderBy(Key, comparisons),
            ("OrderDescending", 0) or ("OrderByDescending", 1) => All.OrderByDescending(Key, comparisons),
            ("ThenBy", 1) => (All as IOrderedEnumerable<Value>)?.ThenBy(Key, comparisons),
            ("ThenByDescending", 1) => (All as IOrderedEnumerable<Value>)?.ThenByDescending(Key, comparisons),
            _ => null,
        };

    private Sequence? Transform(string name) =>
        (name, arguments.Count, typeArguments) switch
        {
            ("Select" or "ConvertAll", 1, _) => new(Selected, selectedType),
            ("SelectMany", 1, _) => new(
                Selected.SelectMany(items => Enumeration.Of(items, Caller)),
                Enumeration.ElementOf(selectedType)
            ),
            ("SelectMany", 2, _) => new(
                All.SelectMany(
                    item => Enumeration.Of(Key(item), Caller),
                    (item, part) => evaluator.Apply(arguments[1], item, part)
                )
            ),
            ("OfType", 0, [var type]) => new(
                All.Where(item => Caller.Types.ActualTypeOf(item)?.IsAssignableTo(type) == true)
                    .Select(item => item.DeclaredAs(type)),
                type
            ),
            ("Cast", 0, [var type]) => new(All.Select(item => Conversions.Cast(item, type, Caller)), type),
            ("Concat", 1, _) => new(All.Concat(Other)),
            ("Union", 1, _) => new(All.Union(Other, comparisons)),
            ("Append", 1, _) => new(All.Append(Argument)),
            ("Prepend", 1, _) => new(All.Prepend(Argument)),
            ("Zip", 1, _) => new(All.Zip(Other, Zipped)),
            ("Zip", 2, _) => new(All.Zip(Other, (first, second) => evaluator.Apply(arguments[1], first, second))),
            ("GroupBy", 1 or 2, _) => new(
                All.GroupBy(Key, Element, comparisons).Select(group => new Sequence(group) { Key = group.Key })
            ),
            ("ToDictionary", 1 or 2, _) => new(All.GroupBy(Key, Element, comparisons).Select(Entry)) { IsKeyed = true },
            _ => null,
        };

    private Value? Pick(string name) =>
        (name, arguments.Count) switch
        {
            ("First", 0 or 1) => Filtered.FirstOrDefault() ?? throw NoItem(),
            ("FirstOrDefault", 0 or 1) or ("Find", 1) => Filtered.FirstOrDefault() ?? Default(),
            ("Last", 0 or 1) => Last() ?? throw NoItem(),
            ("LastOrDefault", 0 or 1) or ("FindLast", 1) => Last() ?? Default(),
            ("Single", 0 or 1) => Single() ?? throw NoItem(),
            ("SingleOrDefault", 0 or 1) => Single() ?? Default(),
            ("ElementAt", 1) => All.ElementAtOrDefault(Argument.As<int>()) ?? throw NoItem(),
            ("ElementAtOrDefault", 1) => All.ElementAtOrDefault(Argument.As<int>()) ?? Default(),
            ("Min", 0 or 1) => Present.Min(comparisons) ?? NullOrNoItem(selectedType),
            ("Max", 0 or 1) => Present.Max(comparisons) ?? NullOrNoItem(selectedType),
            ("MinBy", 1) => All.MinBy(Key, comparisons) ?? NullOrNoItem(ElementType),
            ("MaxBy", 1) => All.MaxBy(Key, comparisons) ?? NullOrNoItem(ElementType),
            _ => null,
        };

    private Value? Summarise(string name) =>
        (name, arguments.Count) switch
        {
            ("Count", 0) when source.Items is { IsCutShort: false } known => new Scalar(known.Count),
            ("Count", 0 or 1) => new Scalar(Filtered.Count()),
            ("LongCount", 0 or 1) => new Scalar(Filtered.LongCount()),
            ("Any", 0 or 1) or ("Exists", 1) => new Scalar(Filtered.Any()),
            ("All" or "TrueForAll", 1) => new Scalar(!All.Where((item, position) => !Holds(item, position)).Any()),
            ("FindIndex", 1) => new Scalar(FindIndex()),
            ("Contains", 1) => new Scalar(All.Contains(Item, comparisons)),
            ("SequenceEqual", 1) => new Scalar(All.SequenceEqual(OtherItems, comparisons)),
            ("Sum", 0 or 1) => Sum(Present, Zero()),
            ("Average", 0 or 1) => Average(Present.ToList()),
            ("Aggregate", 1) => Aggregate(All.ToList()),
            ("Aggregate", 2) => All.Aggregate(Argument, (sum, item) => evaluator.Apply(arguments[1], sum, item)),
            _ => null,
        };

    private static Group Zipped(Value first, Value second) =>
        new(GroupKind.Tuple, [new("First", ".First", () => first), new("Second", ".Second", () => second)]);

    private static Group Entry(IGrouping<Value, Value> group) =>
        group.Count() == 1
            ? Group.Pair(() => group.Key, group.First)
            : throw new DebuggerException($"More than one item has the key {group.Key.Display}.");

    private bool Holds(Value item, int position) =>
        Operators.Truth(evaluator.Apply(arguments[0], item, new Scalar(position)));

    private Value Key(Value item) => arguments is [] ? item : evaluator.Apply(arguments[0], item);

    private Value Element(Value item) => arguments is [_, var select] ? evaluator.Apply(select, item) : item;

    // A known collection is read from the given position, without reading the skipped items.
    private IEnumerable<Value> Skip(int count) =>
        source is not Sequence && source.Items is { IsCutShort: false } known
            ? Enumeration.Of(known, Math.Max(count, 0), Caller)
            : All.Skip(count);

    private int FindIndex()
    {
        var positions = All.Select((item, position) => Holds(item, position) ? position : -1);
        return positions.FirstOrDefault(position => position >= 0, -1);
    }

    private Value? Last() =>
        arguments is [] && source.Items is { IsCutShort: false, Count: > 0 } known
            ? known.At(known.Count - 1)
            : Filtered.LastOrDefault();

    private Value? Single()
    {
        var found = Filtered.Take(2).ToList();
        return found.Count < 2
            ? found.FirstOrDefault()
            : throw new DebuggerException("There is more than one such item.");
    }

    private Value Aggregate(List<Value> items) =>
        items is [] ? throw NoItem() : items.Aggregate((sum, item) => evaluator.Apply(arguments[0], sum, item));

    private Value Average(List<Value> numbers)
    {
        if (numbers is [])
            return NullOrNoItem(selectedType);
        // The average of integers is a double.
        var zero = numbers[0] is Scalar { Integer: null } ? Scalar.Constant(0) : Scalar.Constant(0.0);
        return Operators.Apply("/", Sum(numbers, zero), new Scalar(numbers.Count), Caller);
    }

    private Value Zero()
    {
        var zero = (Scalar)Scalar.Constant(0);
        if (selectedType?.WithoutNullable is not { } type || type == Caller.Types.Object)
            return zero;
        return Numbers.IsNumber(type) ? Numbers.Cast(zero, type) : throw NotNumbers(type.Name);
    }

    private static DebuggerException NotNumbers(string type) =>
        new($"Only numbers can be added up, but these are of type {type}.");

    private Value Sum(IEnumerable<Value> numbers, Value zero) => numbers.Aggregate(zero, Add);

    // Reports an integer overflow, as LINQ's Sum does, instead of returning a sum that has wrapped around.
    private Value Add(Value sum, Value number)
    {
        if (number is not Scalar { IsNumber: true })
            throw NotNumbers(number.TypeName);
        var next = Operators.Apply("+", sum, number, Caller);
        var exact = (sum as Scalar)?.Integer + (number as Scalar)?.Integer;
        if (exact is not null && exact != ((Scalar)next).Integer)
            throw new DebuggerException($"The sum does not fit in {next.TypeName}. Cast the items to a wider type.");
        return next;
    }

    private Value AsItem(Value value) =>
        (ElementType ?? TypeOfItems()) is { } type && value is not Group
            ? Conversions.Convert(value, type, Caller)
            : value;

    private RuntimeType? TypeOfItems() =>
        source is Sequence { All: [_, ..] all } && all[0] is not Group ? Caller.Types.CommonTypeOf(all) : null;

    private Value Default()
    {
        if ((ElementType ?? TypeOfItems()) is { } type)
            return Conversions.Default(type, Caller);
        // Without the item type, the default could be null or zero. Only anonymous objects are known to default to
        // null.
        return All.FirstOrDefault() is Group { Kind: GroupKind.Anonymous } ? new Scalar(null) : throw NoItem();
    }

    private Value NullOrNoItem(RuntimeType? type) =>
        type is { CanBeNull: true } ? Conversions.Default(type, Caller) : throw NoItem();

    private DebuggerException NoItem() =>
        new(arguments is [] ? "The sequence has no items." : "The sequence has no such item.");
}
