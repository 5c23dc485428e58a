using System;
using System.Diagnostics;
using System.IO;
using System.Threading;

namespace AttachProxy;

/// <summary>Nothing can be run in a container before its first process, so that process waits for the helper.</summary>
internal static class ContainerStart
{
    private const long PatienceMilliseconds = 6_000;

    public static void AwaitHelper()
    {
        // The hook is HOME/hook/FILE. A process that is given the hook as it runs has no variable that could say so.
        string home = Path.GetDirectoryName(Path.GetDirectoryName(typeof(ContainerStart).Assembly.Location));
        AppDomain.CurrentDomain.SetData(Handshake.HomeProperty, home);

        string expected = Path.Combine(home, "expected");
        var waited = Stopwatch.StartNew();
        while (File.Exists(expected) && !Watch.IsAnyLive())
        {
            if (waited.ElapsedMilliseconds >= PatienceMilliseconds)
            {
                // Nobody is coming, so the processes that follow need not wait.
                Handshake.TryDelete(expected);
                return;
            }
            Thread.Sleep(5);
        }
    }
}
