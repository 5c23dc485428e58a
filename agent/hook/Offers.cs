using System;
using System.Diagnostics;
using System.IO;
using System.Reflection;
using System.Threading;

namespace AttachProxy;

/// <summary>Keeps the process waiting while each proxy that may want it decides whether to attach.</summary>
internal static class Offers
{
    private const long ClaimMilliseconds = 3_000;
    private const long TotalMilliseconds = 45_000;

    // A process has only one offer file for each watch, so its threads must take turns.
    private static readonly object OneAtATime = new();

    /// <summary>
    /// Offers the process to each waiting proxy that wants the assembly that has just loaded. If no assembly is given,
    /// the proxy must want the program itself or an assembly that was loaded earlier.
    /// </summary>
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

    // A reason is the extra lines of the offer file, which name the assembly that matched. It is empty if the program
    // itself matched, and null if nothing matched the watch.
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
        // Assembly.GetName is avoided because it would load the globalization libraries.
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
