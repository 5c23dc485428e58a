using System;
using System.Diagnostics;
using System.IO;
using System.Threading;

namespace AttachProxy;

/// <summary>
/// Makes a starting process wait for the helper, which cannot be run in a container until the container's first process
/// has started.
/// </summary>
internal static class ContainerStart
{
    private const long PatienceMilliseconds = 6_000;

    public static void AwaitHelper()
    {
        // The hook's path is HOME/hook/FILE. The home folder is worked out from that path, because a process that gets
        // the hook through its diagnostic port has no variable that names the folder.
        string home = Path.GetDirectoryName(Path.GetDirectoryName(typeof(ContainerStart).Assembly.Location));
        AppDomain.CurrentDomain.SetData(Handshake.HomeProperty, home);

        string expected = Path.Combine(home, "expected");
        var waited = Stopwatch.StartNew();
        while (File.Exists(expected) && !Watch.IsAnyLive())
        {
            if (waited.ElapsedMilliseconds >= PatienceMilliseconds)
            {
                // No helper has come, so later processes need not wait.
                Handshake.TryDelete(expected);
                return;
            }
            Thread.Sleep(5);
        }
    }
}
