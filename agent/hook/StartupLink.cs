using System;
using System.IO;

namespace AttachProxy;

/// <summary>The file beside a program by which a waiting proxy switches the hook on.</summary>
internal static class StartupLink
{
    /// <summary>One may outlive its proxy in a copy of the folder, or through a power cut.</summary>
    public static void RemoveIfAbandoned()
    {
        string folder = Handshake.Folder;
        foreach (string file in Directory.Exists(folder) ? Directory.GetFiles(folder, "watch-*") : [])
        {
            if (Watch.TryRead(file) is { IsLive: true })
                return;
        }

        string link = Path.ChangeExtension(Handshake.Program, ".runtimeconfig.dev.json");
        if (File.Exists(link) && File.ReadAllText(link).Contains(Handshake.HomeProperty))
            File.Delete(link);
    }
}
