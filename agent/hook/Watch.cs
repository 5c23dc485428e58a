using System;
using System.Diagnostics;
using System.IO;

namespace AttachProxy;

/// <summary>A waiting proxy, as its file <c>watch-PID-START-N</c> describes it.</summary>
internal sealed class Watch(string file, string pid, string start, string number, string[] lines)
{
    /// <summary>The ending of an offer's file name, which shows that the offer is meant for this watch.</summary>
    public string Id => $"{pid}.{number}";

    public bool IsLive => File.Exists(file) && IsProxyAlive();

    public static bool IsAnyLive()
    {
        string folder = Handshake.Folder;
        foreach (string file in Directory.Exists(folder) ? Directory.GetFiles(folder, "watch-*") : [])
        {
            if (TryRead(file) is { IsLive: true })
                return true;
        }
        return false;
    }

    /// <summary>
    /// Returns null for a file that is still being written, is not ours, or is malformed or unreadable.
    /// </summary>
    public static Watch? TryRead(string file)
    {
        string[] parts = Path.GetFileName(file).Split('-');
        if (parts.Length != 4 || !IsNumber(parts[1]) || !IsNumber(parts[2]) || !IsNumber(parts[3]))
            return null;

        string text = TryReadText(file);
        bool isWhole =
            text.StartsWith(Handshake.Header, StringComparison.Ordinal)
            && text.EndsWith(Handshake.Footer, StringComparison.Ordinal);
        return isWhole ? new Watch(file, parts[1], parts[2], parts[3], text.Split('\n')) : null;
    }

    public bool WantsAssemblies => Fits("assembly=", null);

    public bool FitsAssembly(string name) => Fits("assembly=", name.ToLowerInvariant());

    public bool FitsProgram(string program)
    {
        string name = Path.GetFileName(program).ToLowerInvariant();
        bool hasExtension =
            name.EndsWith(".dll", StringComparison.Ordinal) || name.EndsWith(".exe", StringComparison.Ordinal);
        return Fits("name=", hasExtension ? name.Substring(0, name.Length - 4) : name);
    }

    // If the name is null, this returns whether any line has the key.
    private bool Fits(string key, string? name)
    {
        foreach (string line in lines)
        {
            if (!line.StartsWith(key, StringComparison.Ordinal))
                continue;
            if (name is null || Wildcard.Matches(Unescape(line.Substring(key.Length)), name))
                return true;
        }
        return false;
    }

    private bool IsProxyAlive()
    {
        try
        {
            if (!Handshake.HasProc)
                return IsInProcessTable();
            if (!Directory.Exists($"/proc/{pid}"))
                return false;
            string[] stat = Handshake.ReadStat(pid);
            return stat[2] is not ("Z" or "X") && stat[21] == start;
        }
        catch (Exception)
        {
            return false;
        }
    }

    // This is a separate method so that the Process class is never loaded on Linux.
    private bool IsInProcessTable()
    {
        using var proxy = Process.GetProcessById(int.Parse(pid));
        return Math.Abs(Handshake.StartOf(proxy) - long.Parse(start)) <= Handshake.StartSlack;
    }

    private static string TryReadText(string file)
    {
        try
        {
            // Opening a named pipe would block for ever. A pipe's length is zero, but the length of a symbolic link to
            // a pipe is not, so symbolic links are refused too.
            var info = new FileInfo(file);
            if (info.Length is 0 or > Handshake.MaxBytes || (info.Attributes & FileAttributes.ReparsePoint) != 0)
                return "";

            using var reader = new StreamReader(
                info.Open(FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete)
            );
            return reader.ReadToEnd();
        }
        catch (Exception)
        {
            return "";
        }
    }

    private static bool IsNumber(string text) => text.Length > 0 && text.Trim("0123456789".ToCharArray()).Length == 0;

    private static string Unescape(string value) => value.Replace("%0A", "\n").Replace("%0D", "\r").Replace("%25", "%");
}
