using System.Reflection.PortableExecutable;

namespace AttachProxy.Container;

internal static class Files
{
    /// <summary>A part of this size still fits into one message after Base64 encoding.</summary>
    private const int PartBytes = 4 * 1024 * 1024;

    /// <summary>Returns part of the file in Base64, or an empty string at the end of the file.</summary>
    public static string ReadPart(string file, long offset)
    {
        // Opening a named pipe would block for ever. A pipe's length is zero, so this check returns first.
        var left = LengthOf(file) - offset;
        if (left <= 0)
            return "";
        using var handle = File.OpenHandle(file);
        var part = new byte[Math.Min(left, PartBytes)];
        return Convert.ToBase64String(part, 0, RandomAccess.Read(handle, part, offset));
    }

    /// <summary>
    /// Returns the assemblies that have an embedded PDB or a PDB beside them. The path is one assembly or a folder.
    /// </summary>
    public static IEnumerable<string> WithSymbols(string path) =>
        (Directory.Exists(path) ? Directory.GetFiles(path, "*.dll") : [path]).Where(file =>
            Try(() => HasSymbols(file))
        );

    public static string[] In(string folder) =>
        Directory.Exists(folder) ? Try(() => Directory.GetFiles(folder)) ?? [] : [];

    /// <summary>
    /// Returns the default value if the action fails. Files and processes may vanish at any moment, or belong to
    /// another user.
    /// </summary>
    public static T? Try<T>(Func<T> action)
    {
        try
        {
            return action();
        }
        catch (Exception error) when (IsFailure(error))
        {
            return default;
        }
    }

    public static void Try(Action action) =>
        Try(() =>
        {
            action();
            return true;
        });

    public static bool IsFailure(Exception error) =>
        error is IOException or UnauthorizedAccessException or BadImageFormatException or ArgumentException;

    private static long LengthOf(string file) =>
        new FileInfo(File.ResolveLinkTarget(file, returnFinalTarget: true)?.FullName ?? file).Length;

    private static bool HasSymbols(string assembly)
    {
        if (File.Exists(Path.ChangeExtension(assembly, ".pdb")))
            return true;
        if (LengthOf(assembly) == 0)
            return false;
        using var reader = new PEReader(File.OpenRead(assembly));
        foreach (var entry in reader.ReadDebugDirectory())
        {
            if (entry.Type == DebugDirectoryEntryType.EmbeddedPortablePdb)
                return true;
            if (entry.Type != DebugDirectoryEntryType.CodeView)
                continue;
            var name = reader.ReadCodeViewDebugDirectoryData(entry).Path.Split('/', '\\')[^1];
            if (File.Exists(Path.Join(Path.GetDirectoryName(assembly), name)))
                return true;
        }
        return false;
    }
}
