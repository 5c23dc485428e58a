using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace AttachProxy.Debugger.Awaiting;

/// <summary>
/// A closure that holds the rest of a computation: where it is constructed, and where it starts to run.
/// </summary>
internal sealed record Continuation(CodeLocation Constructor, CodeLocation Body);

/// <summary>
/// An F# computation expression, such as <c>async { }</c>. The compiler cuts it into closures: a <c>do!</c> or
/// <c>let!</c> puts the lines that follow into a new closure, hands that to the builder, and returns.
/// </summary>
internal static class Computation
{
    /// <summary>
    /// Whether a place is in one of those closures. They differ from lambdas in that they keep the builder.
    /// </summary>
    public static bool IsPart(CodeLocation location) =>
        location.Module.Image is { } image && KeepsBuilder(image, image.Method(location.Method).GetDeclaringType());

    /// <summary>The closures that one part makes of the lines that follow it.</summary>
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
