using System.Reflection;

namespace AttachProxy.Debugger.Types;

internal static class TypeRelations
{
    /// <summary>The names of tuple elements make no difference.</summary>
    public static bool IsSameAs(this RuntimeType type, RuntimeType other) =>
        type == other
        || (
            type.Shape == other.Shape
            && type.Arguments.Count == other.Arguments.Count
            && type.Arguments.Zip(other.Arguments, IsSameAs).All(same => same)
        );

    /// <summary>Itself, its bases and its interfaces, nearest first.</summary>
    public static IEnumerable<RuntimeType> Supertypes(this RuntimeType type) =>
        type.IsInterface ? [type, .. type.Interfaces, type.Types.Object] : type.SelfAndBases.Concat(type.Interfaces);

    /// <summary>The base or interface with this name in metadata, with its type arguments.</summary>
    public static RuntimeType? Supertype(this RuntimeType type, string fullName) =>
        type.Supertypes().FirstOrDefault(other => other.FullName == fullName);

    /// <summary>What <c>is</c> asks.</summary>
    public static bool IsAssignableTo(this RuntimeType type, RuntimeType target) =>
        type == target
        || target.FullName == "System.Object"
        || type.Supertypes().Any(other => other.Shape == target.Shape && ArgumentsFit(other, target));

    private static bool ArgumentsFit(RuntimeType type, RuntimeType target) =>
        type
            .Arguments.Zip(target.Arguments)
            .Select(
                (pair, position) =>
                    pair.First.IsSameAs(pair.Second)
                    || (
                        !pair.First.IsValueType
                        && !pair.Second.IsValueType
                        && VarianceOf(target, position) switch
                        {
                            GenericParameterAttributes.Covariant => pair.First.IsAssignableTo(pair.Second),
                            GenericParameterAttributes.Contravariant => pair.Second.IsAssignableTo(pair.First),
                            _ => false,
                        }
                    )
            )
            .All(fits => fits);

    private static GenericParameterAttributes VarianceOf(RuntimeType type, int position) =>
        type.Kind switch
        {
            TypeKind.Defined => type.Metadata.GetGenericParameter(
                type.Definition.GetGenericParameters()[position]
            ).Attributes & GenericParameterAttributes.VarianceMask,
            TypeKind.Array => GenericParameterAttributes.Covariant,
            _ => GenericParameterAttributes.None,
        };
}
