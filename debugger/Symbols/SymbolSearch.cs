using System.Reflection.PortableExecutable;

namespace AttachProxy.Debugger.Symbols;

/// <summary>
/// The outcome of looking for an assembly's portable PDB. Only a PDB from the same build is accepted.
/// </summary>
/// <param name="File">The path of the PDB. Null if the symbols are embedded or were not found.</param>
/// <param name="Problem">Why a PDB that was found is not used.</param>
internal sealed record SymbolSearch(Pdb? Symbols, string? File = null, string? Problem = null)
{
    /// <param name="folder">
    /// The assembly's folder, or the program's if the assembly is in memory or in a bundle.
    /// </param>
    /// <param name="triesBuildFolder">Whether to also look in the folder where the compiler wrote the PDB.</param>
    public static SymbolSearch In(PEReader assembly, string? folder, bool triesBuildFolder)
    {
        var beside = Beside(assembly, folder);
        if (beside.Symbols is not null || !triesBuildFolder || BuildFolder(assembly) is not { } built)
            return beside;
        var there = Beside(assembly, built);
        return there.Symbols is not null || beside.Problem is null ? there : beside;
    }

    /// <summary>
    /// Whether the path is absolute and not on a network share. Shares are never accessed, because someone else's
    /// assembly could name any server.
    /// </summary>
    public static bool IsLocalPath(string path) =>
        Path.IsPathFullyQualified(path) && path is not ['\\' or '/', '\\' or '/', ..];

    private static SymbolSearch Beside(PEReader assembly, string? folder)
    {
        string? found = null;
        try
        {
            var pathInFolder = Path.Join(folder, "assembly.dll"); // Only its folder is used.
            if (assembly.TryOpenAssociatedPortablePdb(pathInFolder, Read, out var provider, out var file))
                return new(new Pdb(provider!), file);
            if (found is null)
                return new(Symbols: null);
            return Refused($"{found} does not match it: the two come from different builds. Rebuild the project");
        }
        catch (Exception error) when (error is BadImageFormatException or IOException or UnauthorizedAccessException)
        {
            var pdb = found ?? "its PDB";
            return Refused($"{pdb} cannot be read as a portable PDB. Rebuild with <DebugType>portable</DebugType>");
        }

        // Reads the PDB into memory, since the next build may overwrite the file while the target still runs.
        Stream? Read(string candidate)
        {
            if (folder is null || !System.IO.File.Exists(candidate))
                return null;
            found = candidate;
            return new MemoryStream(System.IO.File.ReadAllBytes(candidate));
        }
    }

    private static SymbolSearch Refused(string problem) => new(Symbols: null, Problem: problem);

    private static string? BuildFolder(PEReader assembly) =>
        assembly
            .ReadDebugDirectory()
            .Where(entry => entry.IsPortableCodeView)
            .Select(entry => assembly.ReadCodeViewDebugDirectoryData(entry).Path)
            .Where(IsLocalPath)
            .Select(Path.GetDirectoryName)
            .FirstOrDefault(Directory.Exists);
}
