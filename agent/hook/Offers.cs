using System;
using System.Diagnostics;
using System.IO;
using System.Reflection;
using System.Threading;

namespace AttachProxy;

/// <summary>Holds the process while each proxy that may want it decides.</summary>
internal static class Offers
{
    private const long ClaimMilliseconds = 3_000;
    private const long TotalMilliseconds = 45_000;

    // A process has one file for each watch, so its threads take turns.
    private static readonly object OneAtATime = new();

    /// <summary>Offers the process for an assembly that has just loaded, or else for all that it is and has.</summary>
    public static void MakeInTurn(string[] watchFiles, Assembly? loaded)
    {
        var held = Stopwatch.StartNew();
        foreach (string file in watchFiles)
        {
            if (held.ElapsedMilliseconds >= TotalMilliseconds)
                return;
            if (Watch.TryRead(file) is not { } watch)
                continue;
            string? reason = loaded is null ? ReasonAtStart(watch) : ReasonToLoad(watch, loaded);
            if (reason is not null && watch.IsLive)
                Make(watch, reason, held);
        }
    }

    // A reason is the lines that the offer has besides those on the process. It is null if the watch has no use for it.
    private static string? ReasonAtStart(Watch watch)
    {
        if (watch.FitsProgram(Handshake.Program) || watch.FitsProgram(Handshake.Executable))
            return "";
        if (!watch.WantsAssemblies)
            return null;
        foreach (var assembly in AppDomain.CurrentDomain.GetAssemblies())
        {
            if (ReasonToLoad(watch, assembly) is { } reason)
                return reason + "earlier=1\n";
        }
        return null;
    }

    private static string? ReasonToLoad(Watch watch, Assembly assembly)
    {
        if (!watch.WantsAssemblies || assembly.IsDynamic || assembly == typeof(Offers).Assembly)
            return null;
        // GetName would load the libraries for cultures.
        string name = assembly.FullName.Split(',')[0];
        if (name.EndsWith(".resources", StringComparison.Ordinal) || !watch.FitsAssembly(name))
            return null;
        return $"assembly={Handshake.Escape(name)}\nlocation={Handshake.Escape(assembly.Location)}\n";
    }

    private static void Make(Watch watch, string reason, Stopwatch held)
    {
        lock (OneAtATime)
        {
            if (Debugger.IsAttached)
                return;
            string self = Handshake.Self();
            string offer = Handshake.TryAnnounce($"hook-{self}-{watch.Id}", reason);
            long claimBy = held.ElapsedMilliseconds + ClaimMilliseconds;
            try
            {
                while (File.Exists(offer) && watch.IsLive && held.ElapsedMilliseconds < TotalMilliseconds)
                {
                    if (held.ElapsedMilliseconds >= claimBy && !Handshake.IsClaimed(self))
                        return;
                    Thread.Sleep(1);
                }
            }
            finally
            {
                Handshake.TryDelete(offer);
            }
        }
    }
}
