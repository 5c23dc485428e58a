using System.Reflection;
using AttachProxy.Debugger.Calls;

namespace AttachProxy.Debugger.Expressions;

/// <summary>
/// Loads a framework assembly that an expression needs and the program has not used yet, as for <c>Regex.IsMatch</c>.
/// </summary>
internal static class FrameworkLoader
{
    /// <summary>
    /// Loads the assembly that defines the type at the start of the dotted name. Returns whether one was loaded.
    /// </summary>
    public static bool TryLoadFor(string dottedName, TypeScope scope, Caller caller)
    {
        var modules = caller.Types.Modules;
        var folder = Path.GetDirectoryName(modules.Core.Path);
        if (!caller.MayRunCode || !Directory.Exists(folder))
            return false;
        var parts = dottedName.Split('.');
        var beginnings = Enumerable.Range(1, parts.Length).Select(count => string.Join('.', parts[..count]));
        var wanted = beginnings.SelectMany(scope.FullNames).ToHashSet();

        bool IsLoaded(string file) => modules.All.Any(module => module.Name == Path.GetFileName(file));
        var home = Directory
            .EnumerateFiles(folder)
            .FirstOrDefault(file => IsNamedAfter(file, wanted) && !IsLoaded(file) && Defines(file, wanted));
        if (home is null)
            return false;
        var assemblies = new StaticMembers(caller.Types.Core("System.Reflection.Assembly"));
        caller.Call(assemblies, "Load", new Scalar(Path.GetFileNameWithoutExtension(home)));
        return IsLoaded(home);
    }

    // A framework assembly is named roughly after its main type or namespace, so only the part after "System." is
    // compared.
    private static bool IsNamedAfter(string file, HashSet<string> fullNames) =>
        Path.GetFileName(file).Replace(".Private", "").Split('.') is ["System", var area, .., "dll"]
        && fullNames.Any(name => name.StartsWith($"System.{area}", StringComparison.Ordinal));

    private static bool Defines(string file, HashSet<string> fullNames)
    {
        try
        {
            using var image = AssemblyImage.Open(file);
            var metadata = image.Metadata;
            return metadata
                .TypeDefinitions.Select(metadata.GetTypeDefinition)
                .Where(type => (type.Attributes & TypeAttributes.VisibilityMask) == TypeAttributes.Public)
                .Select(type => TypeIndex.Join(metadata.GetString(type.Namespace), metadata.GetString(type.Name)))
                .Any(fullNames.Contains);
        }
        catch (Exception error) when (error is IOException or BadImageFormatException or InvalidOperationException)
        {
            return false; // Some of these files are native libraries.
        }
    }
}
