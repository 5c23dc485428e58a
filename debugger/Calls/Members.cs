namespace AttachProxy.Debugger.Calls;

/// <summary>
/// What <c>owner.Name</c> means. It is first what the compiler would take it for. Then come the members of the object's
/// own type and of its interfaces, so that no cast is needed. Private members count like any other.
/// </summary>
internal static class Members
{
    /// <summary>Null if there is no such field or property.</summary>
    public static Value? Get(Value owner, string name, Caller caller)
    {
        if (owner.DeclaredType?.NullableOf is { } content)
        {
            if (name == "HasValue")
                return new Scalar(!owner.IsNull);
            if (name == "Value")
                return owner.DeclaredAs(content);
        }
        if (owner.IsNull)
            throw new DebuggerException($"Cannot read {name} of null.");
        if (owner is not ObjectValue && owner.Field(name) is { } own)
        {
            return own is Scalar { Data: Enum local }
                ? new EnumValue(Convert.ToInt32(local), caller.Types.Core(local.GetType().FullName!))
                : own;
        }
        if ((owner as ObjectValue)?.TupleElements.Find(element => element.Name == name) is { } named)
            return named.Read();
        if (Find(owner, name, caller.Types) is { } member)
            return Read(owner, member, caller);
        return owner.Type?.FullName == "System.Dynamic.ExpandoObject"
            ? Indexers.Get(owner, [new Scalar(name)], caller)
            : null;
    }

    public static Member? Find(Value owner, string name, TypeSystem types) =>
        SearchOrder(owner, types)
            .Select(type =>
                (Member?)type.Properties.Find(property => property.Name == name && !property.IsIndexer)
                ?? type.Fields.Find(field => field.SourceName == name)
            )
            .FirstOrDefault(member => member is not null && (member.IsStatic || owner is not StaticMembers));

    /// <summary>Its constructors, for a type and the name <c>.ctor</c>.</summary>
    public static IEnumerable<Method> Methods(Value owner, string name, TypeSystem types) =>
        name == ".ctor"
            ? ((StaticMembers)owner).Owner.Methods.Where(method => method.IsConstructor)
            : SearchOrder(owner, types)
                .SelectMany(type => type.Methods)
                .Where(method => method.SourceName == name && (method.IsStatic || owner is not StaticMembers));

    public static IEnumerable<RuntimeType> SearchOrder(Value owner, TypeSystem types) =>
        owner is StaticMembers statics
            ? statics.Owner.SelfAndBases
            : new[] { types.StaticTypeOf(owner), types.ActualTypeOf(owner) }
                .OfType<RuntimeType>()
                .Select(type => type.NullableOf ?? type)
                .SelectMany(type =>
                    type.IsInterface || (type == owner.Type && type.Kind != TypeKind.Array)
                        ? type.Supertypes()
                        : type.SelfAndBases
                )
                .Distinct();

    public static Value Read(Value owner, Member member, Caller caller) =>
        member switch
        {
            Field { IsStatic: true } field => ReadStatic(field, caller),
            Field field => owner is ObjectValue instance
                ? instance.Read(field)
                : throw new DebuggerException($"The field {field.Name} of {owner.TypeName} cannot be read."),
            _ => ReadProperty(owner, (Property)member, caller),
        };

    /// <summary>A property with no setter is changed through its own field, if it has one.</summary>
    public static void Set(Value owner, Property property, Value value, Caller caller)
    {
        if (property.Setter is { } setter)
            caller.Call(setter, owner, value);
        else
            Assign(
                Read(
                    owner,
                    property.BackingField
                        ?? throw new DebuggerException($"The property {property.SourceName} has no setter."),
                    caller
                ),
                value,
                caller
            );
    }

    /// <summary>Changes the variable, field or element that a value was read from.</summary>
    public static void Assign(Value current, Value value, Caller caller)
    {
        if (current is Unavailable unavailable)
            throw new DebuggerException(unavailable.Reason);
        var storage = current.Variable;
        caller.Marshaller.Store(storage, Conversions.Convert(value, storage.DeclaredType!, caller));
    }

    private static Value ReadProperty(Value owner, Property property, Caller caller)
    {
        try
        {
            return caller.Call(
                property.Getter ?? throw new DebuggerException($"The property {property.SourceName} has no getter."),
                owner
            );
        }
        catch (CannotRunException) when (FromMemory(owner, property, caller) is { } stored)
        {
            return stored;
        }
    }

    // For where no code can run: what the getter is known to give, or nearly so.
    private static Value? FromMemory(Value owner, Property property, Caller caller) =>
        property switch
        {
            { IsStatic: true, BackingField: { } field } => Storage.ReadStatic(field, caller.Frame),
            { Name: "Count" } when owner.Items is { IsCutShort: false } items && !property.Owner.HasSymbols =>
                new Scalar(items.Count),
            { Name: "Message" } when !property.Owner.HasSymbols => owner.Field("_message"),
            _ => null,
        };

    // The program's own read would first run the type's static constructor, if that has not run yet.
    private static Value ReadStatic(Field field, Caller caller)
    {
        var value = Storage.ReadStatic(field, caller.Frame);
        if (!caller.MayRunCode || !Statics.MayBeUninitialised(field, value))
            return value;
        try
        {
            var helpers = new StaticMembers(caller.Types.Core("System.Runtime.CompilerServices.RuntimeHelpers"));
            caller.Call(
                helpers,
                "RunClassConstructor",
                Get(caller.Marshaller.TypeObject(field.Owner), "TypeHandle", caller)!
            );
            return Storage.ReadStatic(field, caller.Frame);
        }
        catch (CannotRunException)
        {
            return value;
        }
    }
}

internal static class Statics
{
    /// <summary>
    /// The runtime does not say whether a static constructor has run. Until it has, a field is missing or all zeros.
    /// </summary>
    public static bool MayBeUninitialised(Field field, Value value) =>
        !field.IsConstant
        && (
            value is Unavailable
            || (
                field.Owner.Methods.Exists(method => method.Name == ".cctor")
                && (
                    value.IsNull
                    || (
                        field.Type.IsValueType
                        && Array.TrueForAll(value.Storage!.Native.Unwrap()!.Bytes, each => each == 0)
                    )
                )
            )
        );
}
