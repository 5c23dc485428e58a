using System.Reflection;

namespace AttachProxy.Debugger.Types;

internal static class TypeRelations
{
    /// <summary>Whether two types are the same, ignoring the names of tuple elements.</summary>
    public static bool IsSameAs(this RuntimeType type, RuntimeType other) =>
        type == other || (type.Shape == other.Shape && AreSame(type.Arguments, other.Arguments));

    public static bool AreSame(IReadOnlyList<RuntimeType> these, IReadOnlyList<RuntimeType> those) =>
        these.Count == those.Count && these.Zip(those, IsSameAs).All(same => same);

    /// <summary>Returns the type itself, its base classes and its interfaces, nearest first.</summary>
    public static IEnumerable<RuntimeType> Supertypes(this RuntimeType type) =>
        type.IsInterface ? [type, .. type.Interfaces, type.Types.Object] : type.SelfAndBases.Concat(type.Interfaces);

    /// <summary>The base or interface with this name in metadata, with its type arguments.</summary>
    public static RuntimeType? Supertype(this RuntimeType type, string fullName) =>
        type.Supertypes().FirstOrDefault(other => other.FullName == fullName);

    /// <summary>Whether a value of this type passes an <c>is</c> test for the other type.</summary>
    public static bool IsAssignableTo(this RuntimeType type, RuntimeType target) =>
        type == target
        || target.FullName == "System.Object"
        || type.Supertypes().Any(other => other.Shape == target.Shape && ArgumentsFit(other, target));

    /// <summary>Whether one object could be of both types. C# allows a cast or a comparison only then.</summary>
    public static bool MayAlsoBe(this RuntimeType type, RuntimeType other)
    {
        (type, other) = (type.WithoutNullable, other.WithoutNullable);
        if (type.IsAssignableTo(other) || other.IsAssignableTo(type) || !type.IsKnown || !other.IsKnown)
            return true;
        return (type.IsInterface && !other.IsSealed) || (other.IsInterface && !type.IsSealed);
    }

    private static bool ArgumentsFit(RuntimeType type, RuntimeType target)
    {
        var count = Math.Min(type.Arguments.Count, target.Arguments.Count);
        return Enumerable.Range(0, count).All(position => ArgumentFits(type.Arguments[position], target, position));
    }

    private static bool ArgumentFits(RuntimeType given, RuntimeType target, int position)
    {
        var wanted = target.Arguments[position];
        if (given.IsSameAs(wanted))
            return true;
        if (given.IsValueType || wanted.IsValueType)
            return false;
        return VarianceOf(target, position) switch
        {
            GenericParameterAttributes.Covariant => given.IsAssignableTo(wanted),
            GenericParameterAttributes.Contravariant => wanted.IsAssignableTo(given),
            _ => false,
        };
    }

    private static GenericParameterAttributes VarianceOf(RuntimeType type, int position)
    {
        if (type.Kind == TypeKind.Array)
            return GenericParameterAttributes.Covariant;
        if (type.Kind != TypeKind.Defined)
            return GenericParameterAttributes.None;
        var parameter = type.Metadata.GetGenericParameter(type.Definition.GetGenericParameters()[position]);
        return parameter.Attributes & GenericParameterAttributes.VarianceMask;
    }
}
