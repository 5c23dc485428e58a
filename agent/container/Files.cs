using System.Reflection.PortableExecutable;

namespace AttachProxy.Container;

internal static class Files
{
    /// <summary>In Base64 this still fits into one message.</summary>
    private const int PartBytes = 4 * 1024 * 1024;

    /// <summary>In Base64. It is empty at the end of the file.</summary>
    public static string ReadPart(string file, long offset)
    {
        // A named pipe has no length, and to open one would block for ever.
        var left = LengthOf(file) - offset;
        if (left <= 0)
            return "";
        using var handle = File.OpenHandle(file);
        var part = new byte[Math.Min(left, PartBytes)];
        return Convert.ToBase64String(part, 0, RandomAccess.Read(handle, part, offset));
    }

    /// <summary>This assembly, or those in this folder, if there is a PDB in it or beside it.</summary>
    public static IEnumerable<string> WithSymbols(string path) =>
        (Directory.Exists(path) ? Directory.GetFiles(path, "*.dll") : [path]).Where(file =>
            Try(() => HasSymbols(file))
        );

    public static string[] In(string folder) =>
        Directory.Exists(folder) ? Try(() => Directory.GetFiles(folder)) ?? [] : [];

    /// <summary>For files and processes that may vanish at any moment, or be another user's.</summary>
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
