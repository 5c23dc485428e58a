using System.Reflection;
using AttachProxy.Debugger.Calls;

namespace AttachProxy.Debugger.Expressions;

/// <summary>Loads a framework assembly that an expression needs and the program has not used yet, as for <c>Regex.IsMatch</c>.</summary>
internal static class FrameworkLoader
{
    /// <summary>Whether an assembly was loaded, as the home of a type that the dotted name begins with.</summary>
    public static bool TryLoadFor(string dottedName, TypeScope scope, Caller caller)
    {
        var modules = caller.Types.Modules;
        if (
            !caller.MayRunCode
            || Path.GetDirectoryName(modules.Core.Path) is not { } folder
            || !Directory.Exists(folder)
        )
            return false;
        var parts = dottedName.Split('.');
        var wanted = Enumerable
            .Range(1, parts.Length)
            .SelectMany(count => scope.FullNames(string.Join('.', parts[..count])))
            .ToHashSet();

        // An assembly is named after its main type or its namespace, give or take a part.
        var home = Directory
            .EnumerateFiles(folder)
            .Where(file =>
                Path.GetFileName(file).Replace(".Private", "").Split('.') is ["System", var area, .., "dll"]
                && wanted.Any(name => name.StartsWith($"System.{area}", StringComparison.Ordinal))
            )
            .Where(file => !modules.All.Any(module => module.Name == Path.GetFileName(file)))
            .FirstOrDefault(file => Defines(file, wanted));
        if (home is null)
            return false;
        caller.Call(
            new StaticMembers(caller.Types.Core("System.Reflection.Assembly")),
            "Load",
            new Scalar(Path.GetFileNameWithoutExtension(home))
        );
        return modules.All.Any(module => module.Name == Path.GetFileName(home));
    }

    private static bool Defines(string file, HashSet<string> fullNames)
    {
        try
        {
            using var image = AssemblyImage.Open(file);
            return image
                .Metadata.TypeDefinitions.Select(image.Metadata.GetTypeDefinition)
                .Any(type =>
                    (type.Attributes & TypeAttributes.VisibilityMask) == TypeAttributes.Public
                    && fullNames.Contains(
                        TypeIndex.Join(image.Metadata.GetString(type.Namespace), image.Metadata.GetString(type.Name))
                    )
                );
        }
        catch (Exception error) when (error is IOException or BadImageFormatException or InvalidOperationException)
        {
            return false; // Some of these files are native libraries.
        }
    }
}
