using System.Text.Json;

namespace AttachProxy.Debugger.Symbols;

/// <summary>
/// Tells the user's own assemblies from packages. Having symbols is not enough, since many packages ship them.
/// </summary>
internal static class Ownership
{
    /// <param name="path">Null for an assembly that was loaded from memory.</param>
    public static bool IsUsers(AssemblyImage image, Pdb symbols, string? path)
    {
        if (symbols.Files.Any(file => SymbolSearch.IsLocalPath(file) && File.Exists(file)))
            return true;

        // The user's source files may not be found, if the assembly was built with a PathMap or deployed to a
        // container.
        if (path is not null && KindInDependencyList(path) is { } kind)
            return kind == "project";
        return image.IsDebugBuild || image.EntryPoint != 0;
    }

    /// <summary>
    /// Returns the type that a deps.json beside the assembly gives it, such as "project" or "package".
    /// </summary>
    private static string? KindInDependencyList(string assembly)
    {
        try
        {
            return Directory
                .EnumerateFiles(Path.GetDirectoryName(assembly)!, "*.deps.json")
                .Select(list => KindIn(list, Path.GetFileName(assembly)))
                .FirstOrDefault(kind => kind is not null);
        }
        catch (Exception error) when (IsUnreadable(error))
        {
            return null;
        }
    }

    private static string? KindIn(string list, string assembly)
    {
        using var document = JsonDocument.Parse(File.ReadAllBytes(list));
        var root = document.RootElement;
        var libraries = root.GetProperty("targets").EnumerateObject().SelectMany(each => each.Value.EnumerateObject());
        foreach (var library in libraries)
        {
            if (!library.Value.TryGetProperty("runtime", out var files))
                continue;
            if (files.EnumerateObject().Any(file => Path.GetFileName(file.Name) == assembly))
                return root.GetProperty("libraries").GetProperty(library.Name).GetProperty("type").GetString();
        }
        return null;
    }

    // KeyNotFoundException and InvalidOperationException mean that the JSON has an unexpected shape.
    private static bool IsUnreadable(Exception error) =>
        error
            is IOException
                or UnauthorizedAccessException
                or JsonException
                or KeyNotFoundException
                or InvalidOperationException;
}
