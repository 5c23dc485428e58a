using System;
using System.IO;

namespace AttachProxy;

/// <summary>The file beside a program by which a waiting proxy switches the hook on.</summary>
internal static class StartupLink
{
    /// <summary>One may outlive its proxy in a copy of the folder, or through a power cut.</summary>
    public static void RemoveIfAbandoned()
    {
        if (Watch.IsAnyLive())
            return;

        string link = Path.ChangeExtension(Handshake.Program, ".runtimeconfig.dev.json");
        if (!File.Exists(link) || !File.ReadAllText(link).Contains(Handshake.HomeProperty))
            return;
        File.Delete(link);
        RestoreOriginal(link);
    }

    /// <summary>The program's own file waits beside the link. A copy that a build has made carries it within.</summary>
    private static void RestoreOriginal(string link)
    {
        string linkName = Path.GetFileNameWithoutExtension(AppContext.GetData("AttachProxy.Target") as string);
        string aside = $"{link}.{linkName}.original";
        if (File.Exists(aside))
            File.Move(aside, link);
        else if (AppContext.GetData("AttachProxy.Original") is string carried)
            File.WriteAllBytes(link, Convert.FromBase64String(carried));
    }
}
