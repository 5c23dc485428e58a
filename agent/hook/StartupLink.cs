using System;
using System.IO;

namespace AttachProxy;

/// <summary>The runtimeconfig.dev.json that a waiting proxy puts beside a program to turn the hook on.</summary>
internal static class StartupLink
{
    /// <summary>
    /// Removes the start-up link if no proxy is waiting. A link can outlive its proxy if the folder was copied, or
    /// after a power cut.
    /// </summary>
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

    /// <summary>
    /// Puts back the program's own runtimeconfig.dev.json, which was renamed and left beside the link. If the link is a
    /// copy that a build made, the original is embedded in the link instead.
    /// </summary>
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
