namespace AttachProxy.Debugger.Calls;

/// <summary>
/// Resolves <c>owner.Name</c>. The member that the compiler would choose comes first. The members of the object's
/// actual type and of its interfaces come next, so that no cast is needed. Private members are included.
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
                return owner.IsNull
                    ? throw new DebuggerException("Cannot read Value of null.")
                    : owner.DeclaredAs(content);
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

    public static Member? Find(Value owner, string name, TypeSystem types)
    {
        Member? DeclaredIn(RuntimeType type) =>
            (Member?)type.Properties.Find(property => property.Name == name && !property.IsIndexer)
            ?? type.Fields.Find(field => field.SourceName == name);

        return SearchOrder(owner, types).Select(DeclaredIn).FirstOrDefault(member => IsInReach(member, owner));
    }

    /// <summary>
    /// Returns the owner's methods of this name. For a type, the name <c>.ctor</c> selects the constructors.
    /// </summary>
    public static IEnumerable<Method> Methods(Value owner, string name, TypeSystem types)
    {
        if (name == ".ctor")
            return ((StaticMembers)owner).Owner.Methods.Where(method => method.IsConstructor);
        bool IsWanted(Method method) => method.SourceName == name && IsInReach(method, owner);
        return Overloaded(owner, type => type.Methods.Where(IsWanted), types);
    }

    /// <summary>
    /// Returns the methods or indexers that a call chooses from. If the object's class has such members and none fits,
    /// the call is a mistake. It must not fall back to an interface, whose member may accept any object and return null
    /// or false.
    /// </summary>
    public static IEnumerable<T> Overloaded<T>(
        Value owner,
        Func<RuntimeType, IEnumerable<T>> declaredIn,
        TypeSystem types
    )
        where T : Member
    {
        var all = SearchOrder(owner, types).SelectMany(declaredIn).ToList();
        var declared = types.StaticTypeOf(owner);
        var own = all.FindAll(member => !member.Owner.IsInterface || IsPartOf(declared, member.Owner));
        return own is [] ? all.Where(member => !IsUntypedCollection(member.Owner)) : own;
    }

    public static IEnumerable<RuntimeType> SearchOrder(Value owner, TypeSystem types)
    {
        if (owner is StaticMembers statics)
            return statics.Owner.SelfAndBases;
        RuntimeType?[] both = [types.StaticTypeOf(owner)?.WithoutNullable, types.ActualTypeOf(owner)];
        // An array's interfaces add nothing to the methods of Array and to LINQ.
        bool OffersInterfaces(RuntimeType type) =>
            type.IsInterface || (type == owner.Type && type.Kind != TypeKind.Array);
        return both.OfType<RuntimeType>()
            .SelectMany(type => OffersInterfaces(type) ? type.Supertypes() : type.SelfAndBases)
            .Distinct();
    }

    public static Value Read(Value owner, Member member, Caller caller) =>
        member switch
        {
            Field { IsStatic: true } field => Statics.Read(field, caller),
            Field field => owner is ObjectValue instance
                ? instance.Read(field)
                : throw new DebuggerException($"The field {field.Name} of {owner.TypeName} cannot be read."),
            _ => ReadProperty(owner, (Property)member, caller),
        };

    /// <summary>
    /// Sets a property. If the property has no setter, this writes to its backing field, if there is one.
    /// </summary>
    public static void Set(Value owner, Property property, Value value, Caller caller)
    {
        if (property.Setter is { } setter)
            caller.Call(setter, owner, value);
        else if (property.BackingField is { } field)
            Assign(Read(owner, field, caller), value, caller);
        else
            throw new DebuggerException($"The property {property.SourceName} has no setter.");
    }

    /// <summary>Changes the variable, field or element that a value was read from.</summary>
    public static void Assign(Value current, Value value, Caller caller)
    {
        if (current is Unavailable unavailable)
            throw new DebuggerException(unavailable.Reason);
        var storage = current.Variable;
        caller.Marshaller.Store(storage, Conversions.Convert(value, storage.DeclaredType!, caller));
    }

    private static bool IsInReach(Member? member, Value owner) =>
        member is not null && (member.IsStatic || owner is not StaticMembers);

    private static bool IsPartOf(RuntimeType? declared, RuntimeType anInterface) =>
        declared is { IsInterface: true } && declared.Supertypes().Any(anInterface.IsSameAs);

    private static bool IsUntypedCollection(RuntimeType type) =>
        type.FullName is "System.Collections.IList" or "System.Collections.IDictionary";

    private static Value ReadProperty(Value owner, Property property, Caller caller)
    {
        var getter = property.Getter
            ?? throw new DebuggerException($"The property {property.SourceName} has no getter.");
        try
        {
            return caller.Call(getter, owner);
        }
        catch (CannotRunException) when (FromMemory(owner, property, caller) is { } stored)
        {
            return stored;
        }
    }

    // The fallback when no code can run: reads from memory what the getter is known to return, or a close substitute.
    private static Value? FromMemory(Value owner, Property property, Caller caller) =>
        property switch
        {
            { IsStatic: true, BackingField: { } field } => Statics.Read(field, caller),
            { Name: "Count" } when owner.Items is { IsCutShort: false } items && !property.Owner.IsUsers => new Scalar(
                items.Count
            ),
            { Name: "Message" } when !property.Owner.IsUsers => owner.Field("_message"),
            _ => null,
        };
}
