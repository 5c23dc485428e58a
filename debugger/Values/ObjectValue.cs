using AttachProxy.Debugger.Values.Collections;

namespace AttachProxy.Debugger.Values;

/// <summary>An instance of a class or struct.</summary>
internal sealed class ObjectValue(TargetObject target) : Value
{
    private Refreshed<Items?>? items;

    public override TargetObject Object => target;

    public override RuntimeType Type => target.Type;

    public override string Display => $"{{{TypeName}}}";

    public override Items? Items => (items ??= new(() => Layouts.ItemsOf(this))).Value;

    /// <summary>A tuple's elements under their declared names. Empty if the value is not a tuple.</summary>
    public List<Variable> TupleElements =>
        [.. Tuples.ElementTypes(Type).Select((_, position) => TupleVariable(position))];

    public override Value? Field(string name)
    {
        bool IsWanted(Field field) => !field.IsStatic && (field.Name == name || field.SourceName == name);

        foreach (var owner in Type.SelfAndBases)
        {
            if (owner.Fields.Find(IsWanted) is { } found)
                return Read(found);
        }
        return null;
    }

    public Value Read(Field field) => target.Part(field.In, () => field.Type).Read();

    private Variable TupleVariable(int position)
    {
        var declared = Type.TupleNames.ElementAtOrDefault(position);
        var name = string.IsNullOrEmpty(declared) ? Tuples.DefaultName(position) : declared;
        return new Variable(name, $".{name}", () => TupleElement(position));
    }

    private Value TupleElement(int position) =>
        position < Tuples.MaxDirectElements
            ? this[Tuples.DefaultName(position)]
            : ((ObjectValue)this["Rest"]).TupleElement(position - Tuples.MaxDirectElements);
}
