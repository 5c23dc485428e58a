using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace AttachProxy.Debugger.Awaiting;

/// <summary>
/// A closure that holds the remaining lines of an F# computation, given by its constructor and its Invoke method.
/// </summary>
internal sealed record Continuation(CodeLocation Constructor, CodeLocation Body);

/// <summary>
/// Reads F# computation expressions, such as <c>async { }</c>. The compiler splits a computation into closures: a
/// <c>do!</c> or <c>let!</c> puts the following lines into a new closure, passes it to the builder, and returns.
/// </summary>
internal static class Computation
{
    /// <summary>
    /// Whether the location is in a closure of a computation. Unlike a lambda, such a closure has a field for the
    /// builder.
    /// </summary>
    public static bool IsPart(CodeLocation location) =>
        location.Module.Image is { } image && KeepsBuilder(image, image.Method(location.Method).GetDeclaringType());

    /// <summary>Returns the closures that the method at the location creates for the rest of its computation.</summary>
    public static IEnumerable<Continuation> ContinuationsMadeIn(CodeLocation location)
    {
        var (module, image) = (location.Module, location.Module.Image!);
        foreach (var instruction in image.Instructions(location.Method))
        {
            if (instruction.Code != ILOpCode.Newobj)
                continue;
            var owner = image.Metadata.OwnerOf(instruction.Member);
            if (owner.Kind != HandleKind.TypeDefinition || !KeepsBuilder(image, (TypeDefinitionHandle)owner))
                continue;
            if (StartOf(".ctor", owner) is { } constructor && StartOf("Invoke", owner) is { } body)
                yield return new Continuation(constructor, body);
        }

        CodeLocation? StartOf(string name, EntityHandle type) =>
            image
                .Metadata.GetTypeDefinition((TypeDefinitionHandle)type)
                .GetMethods()
                .Where(method => image.Metadata.MemberName(method) == name)
                .Select(method => new CodeLocation(module, MetadataTokens.GetToken(method), 0))
                .FirstOrDefault();
    }

    private static bool KeepsBuilder(AssemblyImage image, TypeDefinitionHandle type) =>
        image.Metadata.GetTypeDefinition(type).GetFields().Any(field => image.Metadata.MemberName(field) == "builder@");
}
