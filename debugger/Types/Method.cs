using System.Reflection;
using System.Reflection.Metadata;

namespace AttachProxy.Debugger.Types;

internal sealed record Parameter(string Name, RuntimeType Type)
{
    public bool IsOptional { get; init; }

    /// <summary>The value that is used if the argument is left out. For a struct, null means <c>default</c>.</summary>
    public object? Default { get; init; }

    public bool IsParams { get; init; }

    /// <summary>Whether this is an <c>in</c> parameter, which is passed by reference but accepts any value.</summary>
    public bool IsIn { get; init; }
}

/// <param name="typeArguments">Null if the type arguments of a generic method have not been inferred yet.</param>
internal sealed class Method(RuntimeType owner, MethodDefinitionHandle handle, List<RuntimeType>? typeArguments = null)
    : Member(owner, handle, owner.Metadata.GetMethodDefinition(handle).Name)
{
    private readonly MethodDefinition definition = owner.Metadata.GetMethodDefinition(handle);
    private MethodSignature<RuntimeType>? signature;

    public override string? SourceName =>
        GeneratedName.Parse(Name) switch
        {
            null => Name,
            { Kind: GeneratedName.LocalFunction } local => local.Suffix.Split('|')[0],
            _ => null,
        };

    public override bool IsStatic => definition.Attributes.HasFlag(MethodAttributes.Static);

    public override bool IsPublic =>
        (definition.Attributes & MethodAttributes.MemberAccessMask) == MethodAttributes.Public;

    public override RuntimeType Type => Tuples.WithNames(Signature.ReturnType, Owner.Metadata, Row(0));

    public bool IsConstructor => Name == ".ctor";

    /// <summary>
    /// Whether the method is a constructor, an accessor or an operator, which C# does not call by name.
    /// </summary>
    public bool IsSpecial => definition.Attributes.HasFlag(MethodAttributes.SpecialName);

    public bool IsVirtual => definition.Attributes.HasFlag(MethodAttributes.Virtual);

    public bool HasBody => definition.RelativeVirtualAddress != 0;

    public List<string> TypeParameterNames => Owner.Metadata.ParameterNames(definition.GetGenericParameters());

    public List<RuntimeType> TypeArguments => typeArguments ?? [];

    public SignatureContext Context => new(Owner.Types, Owner.Module!, Owner.Arguments, typeArguments);

    /// <summary>Cheaper than <see cref="Parameters"/>, which looks up their types.</summary>
    public int ParameterCount
    {
        get
        {
            var blob = Owner.Metadata.GetBlobReader(definition.Signature);
            if (blob.ReadSignatureHeader().IsGeneric)
                blob.ReadCompressedInteger();
            return blob.ReadCompressedInteger();
        }
    }

    public List<Parameter> Parameters => [.. Signature.ParameterTypes.Select(ReadParameter)];

    /// <summary>Such as "The property Total", to begin a message with.</summary>
    public string Description =>
        Name[(Name.LastIndexOf('.') + 1)..] switch
        {
            "ctor" => $"The constructor of {Owner.Name}",
            ['g' or 's', 'e', 't', '_', ..] when TakesKeys => $"The indexer of {Owner.Name}",
            ['g' or 's', 'e', 't', '_', .. var property] => $"The property {property}",
            ['o', 'p', '_', ..] => $"The operator of {Owner.Name}",
            _ => $"The method {SourceName}",
        };

    // Whether an accessor belongs to an indexer. A setter's parameter for the value is not a key.
    private bool TakesKeys => ParameterCount > (Type.FullName == "System.Void" ? 1 : 0);

    private MethodSignature<RuntimeType> Signature
    {
        get
        {
            var decoded = signature ?? definition.DecodeSignature(Context, null);
            // The signature is cached only if all its types are known, since a missing assembly may be loaded later.
            if (decoded.ReturnType.IsKnown && decoded.ParameterTypes.All(type => type.IsKnown))
                signature = decoded;
            return decoded;
        }
    }

    public Method WithArguments(List<RuntimeType> arguments) => new(Owner, (MethodDefinitionHandle)Handle, arguments);

    public string ParameterName(int position) =>
        Row(position + 1) is { IsNil: false } row
            ? Owner.Metadata.GetString(Owner.Metadata.GetParameter(row).Name)
            : "";

    public bool Has(MethodSignature<RuntimeType> other) =>
        ParameterCount == other.ParameterTypes.Length
        && Signature.GenericParameterCount == other.GenericParameterCount
        && Signature.ReturnType.IsSameAs(other.ReturnType)
        && TypeRelations.AreSame(Signature.ParameterTypes, other.ParameterTypes);

    /// <summary>
    /// Returns the override or implementation that a call of this method reaches on an object of the given type. Null
    /// if only the runtime can tell.
    /// </summary>
    public Method? ImplementationIn(RuntimeType actual)
    {
        if (!IsVirtual || definition.Attributes.HasFlag(MethodAttributes.Final))
            return this;
        if (definition.GetGenericParameters().Count > 0)
            return null;
        if (Owner.IsInterface)
            return InterfaceImplementationIn(actual);

        if (!actual.SelfAndBases.Exists(Owner.IsSameAs))
            return null;
        var reached = this;
        foreach (var type in actual.SelfAndBases.TakeWhile(type => !type.IsSameAs(Owner)).Reverse())
        {
            if (type.Module is null)
                return null;
            if (reached.NamedOverrideIn(type) is { } named)
                reached = named;
            else if (reached.NamesakeIn(type) is not { } namesake)
                continue;
            else if (namesake.definition.Attributes.HasFlag(MethodAttributes.NewSlot))
                break;
            else
                reached = namesake;
        }
        return reached;
    }

    private Method? InterfaceImplementationIn(RuntimeType actual)
    {
        var implementer = actual.SelfAndBases.Find(type => type.DeclaredInterfaces.Any(Owner.IsSameAs));
        foreach (var type in implementer?.SelfAndBases ?? [])
        {
            if (NamedOverrideIn(type) is { } named)
                return named.ImplementationIn(actual);
            if (NamesakeIn(type) is { IsPublic: true } namesake)
                return namesake.ImplementationIn(actual);
        }
        return null;
    }

    private Method? NamesakeIn(RuntimeType type) =>
        type.Methods.Find(method => method.Name == Name && method.IsVirtual && method.Has(Signature));

    // Explicit implementations, and overrides that return a narrower type, are listed in the MethodImpl table.
    private Method? NamedOverrideIn(RuntimeType type)
    {
        if (type.Module is null)
            return null;
        foreach (var row in type.Definition.GetMethodImplementations().Select(type.Metadata.GetMethodImplementation))
        {
            if (!type.Metadata.StringComparer.Equals(NameOf(row.MethodDeclaration, type.Metadata), Name))
                continue;
            var declared = type.Context.Method(row.MethodDeclaration);
            if (declared?.Handle == Handle && declared.Owner.IsSameAs(Owner))
                return type.Context.Method(row.MethodBody);
        }
        return null;
    }

    private static StringHandle NameOf(EntityHandle method, MetadataReader metadata) =>
        method.Kind == HandleKind.MemberReference
            ? metadata.GetMemberReference((MemberReferenceHandle)method).Name
            : metadata.GetMethodDefinition((MethodDefinitionHandle)method).Name;

    // Finds a row of the Param table, where number 0 is the return value. Returns a nil handle if there is no row,
    // which metadata allows.
    private ParameterHandle Row(int number)
    {
        foreach (var row in definition.GetParameters())
        {
            if (Owner.Metadata.GetParameter(row).SequenceNumber == number)
                return row;
        }
        return default;
    }

    private Parameter ReadParameter(RuntimeType type, int position)
    {
        if (Row(position + 1) is not { IsNil: false } handle)
            return new Parameter("", type);
        var metadata = Owner.Metadata;
        var row = metadata.GetParameter(handle);
        var isOptionalInFSharp = metadata.HasAttribute(handle, "OptionalArgument");
        return new Parameter(metadata.GetString(row.Name), Tuples.WithNames(type, metadata, handle))
        {
            IsOptional = row.Attributes.HasFlag(ParameterAttributes.Optional) || isOptionalInFSharp,
            Default = Constants.Of(metadata, handle, row.GetDefaultValue()),
            IsParams = metadata.HasAttribute(handle, "ParamArray"),
            IsIn = row.Attributes.HasFlag(ParameterAttributes.In),
        };
    }
}
