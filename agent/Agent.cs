// The attach-proxy wait loop (MIT licence). Add this file to a project and call
//
//     AttachProxy.Agent.WaitForDebugger();
//
// It waits up to 30 s for any debugger, then breaks; if none comes the program carries on. All else it does is
// count down on stderr and keep one small file in ~/.attach-proxy/handshake, by which attach-proxy finds it.
// It needs only netstandard2.0 and C# 7.3.

#if !ATTACH_PROXY_OWN_BUILD
#pragma warning disable // Your project's analyzers are for your code.
#endif

using System;
using System.Diagnostics;
using System.IO;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Threading;

namespace AttachProxy
{
    // Each method calls Debugger.Break itself, so that a single Step Out leads to the caller.
    internal static class Agent
    {
        /// <summary>Waits up to 30 seconds for a debugger, and breaks if one comes. Never throws.</summary>
        /// <returns>Whether a debugger came.</returns>
        [MethodImpl(MethodImplOptions.NoInlining)]
        public static bool WaitForDebugger()
        {
            bool attached = WaitLoop.Run(WaitLoop.DefaultTimeout);
            if (attached)
                Debugger.Break();
            return attached;
        }

        /// <summary>Waits for a debugger, and breaks if one comes. Never throws.</summary>
        /// <param name="timeout">How long to wait. A negative time counts as zero.</param>
        /// <returns>Whether a debugger came.</returns>
        [MethodImpl(MethodImplOptions.NoInlining)]
        public static bool WaitForDebugger(TimeSpan timeout)
        {
            bool attached = WaitLoop.Run(timeout);
            if (attached)
                Debugger.Break();
            return attached;
        }

        /// <summary>Like <see cref="WaitForDebugger()"/>, but the call vanishes from Release builds.</summary>
        [Conditional("DEBUG")]
        [MethodImpl(MethodImplOptions.NoInlining)]
        public static void WaitForDebuggerInDebug()
        {
            if (WaitLoop.Run(WaitLoop.DefaultTimeout))
                Debugger.Break();
        }
    }

    internal static class WaitLoop
    {
        public static readonly TimeSpan DefaultTimeout = TimeSpan.FromSeconds(30);

        // If attach-proxy has begun to attach when the timeout expires, it gets this much longer to finish.
        private const double OvertimeSeconds = 5;

        // Once its debugger is attached, attach-proxy gets this long to set its breakpoints.
        private const double ReleaseSeconds = 2;

        public static bool Run(TimeSpan timeout)
        {
            if (Debugger.IsAttached)
                return true;

            string file = "";
            try
            {
                string self = Handshake.Self();
                string pid = self.Split('-')[0];
                file = Handshake.TryAnnounce("agent-" + self + "-" + Guid.NewGuid().ToString("N"));
                bool released = Wait(self, pid, file, timeout.TotalSeconds);

                bool attached = Debugger.IsAttached;
                Say(
                    attached ? "a debugger is attached to process " + pid + "."
                    : released ? "process " + pid + " was released with no debugger; carrying on."
                    : "no debugger came for process " + pid + "; carrying on."
                );
                return attached;
            }
            catch (Exception exception)
            {
                Say("cannot wait for a debugger (" + exception.Message + "); carrying on.");
                return false;
            }
            finally
            {
                Handshake.TryDelete(file);
            }
        }

        // True if a proxy ended the wait, which it does by deleting the file.
        private static bool Wait(string self, string pid, string file, double seconds)
        {
            var waited = Stopwatch.StartNew();
            var attached = new Stopwatch();
            double nextReport = double.MaxValue;
            while (file.Length == 0 || File.Exists(file))
            {
                double left = seconds - waited.Elapsed.TotalSeconds;
                if (Debugger.IsAttached)
                    attached.Start();
                if ((attached.IsRunning || left <= 0) && !Handshake.IsClaimed(self))
                    return false;
                if (attached.Elapsed.TotalSeconds > ReleaseSeconds || left < -OvertimeSeconds)
                    return false;

                if (left > 0 && left <= nextReport)
                {
                    long whole = (long)Math.Ceiling(left);
                    Say("process " + pid + " is waiting for a debugger, " + whole + " s left.");
                    nextReport = whole > 5 ? (whole - 1) / 5 * 5 : whole - 1;
                }
                Thread.Sleep(1);
            }
            return true;
        }

        private static void Say(string message)
        {
            try
            {
                Console.Error.WriteLine("attach-proxy: " + message);
            }
            catch (Exception)
            { /* The wait works without stderr. */
            }
        }
    }

    // The target's half of the handshake, which attach-proxy describes in docs/internals/handshake.md.
    internal static class Handshake
    {
        public const string Header = "attach-proxy 1\n";
        public const string Footer = "\nend\n";
        public const int MaxBytes = 64 * 1024;

        // The runtime property that names attach-proxy's home folder, for a program without its environment variables.
        public const string HomeProperty = "AttachProxy.Home";

        public static bool HasProc => File.Exists("/proc/self/stat");

        // How many seconds two readings of a process's start time may differ by. Only /proc gives an exact value.
        public static int StartSlack => HasProc ? 0 : 2;

        // When a native program hosts .NET, the runtime has no command-line arguments, not even the program's name.
        public static string Program
        {
            get
            {
                string[] arguments = Environment.GetCommandLineArgs();
                return arguments.Length > 0 && arguments[0].Length > 0 ? Path.GetFullPath(arguments[0]) : Executable;
            }
        }

        // Environment.ProcessPath is newer than netstandard2.0, and the Process class is slow to load.
        public static string Executable =>
            typeof(Environment).GetProperty("ProcessPath")?.GetValue(null) as string ?? "";

        public static string Folder
        {
            get
            {
                var home =
                    AppContext.GetData(HomeProperty) as string
                    ?? Environment.GetEnvironmentVariable("ATTACH_PROXY_HOME");
                if (!string.IsNullOrEmpty(home))
                    return Path.Combine(home, "handshake");
                string profile = Environment.GetFolderPath(
                    Environment.SpecialFolder.UserProfile,
                    Environment.SpecialFolderOption.DoNotVerify
                );
                return Path.Combine(profile, ".attach-proxy", "handshake");
            }
        }

        // Returns "PID-START", this process's id and start time. Unlike a pid alone, the pair is never reused.
        public static string Self()
        {
            if (HasProc)
            {
                string[] stat = ReadStat("self");
                return stat[0] + "-" + stat[21];
            }
            using (var process = Process.GetCurrentProcess())
                return process.Id + "-" + StartOf(process);
        }

        // Returns the fields of /proc/PID/stat. The second is blanked, as that name may hold spaces and brackets.
        public static string[] ReadStat(string pid)
        {
            string stat = File.ReadAllText("/proc/" + pid + "/stat");
            return (stat.Substring(0, stat.IndexOf('(')) + stat.Substring(stat.LastIndexOf(')'))).Split(' ');
        }

        public static long StartOf(Process process) => new DateTimeOffset(process.StartTime).ToUnixTimeSeconds();

        public static bool IsClaimed(string self)
        {
            string[] parts = self.Split('-');
            long start = long.Parse(parts[1]);
            int slack = StartSlack;
            for (long guess = start - slack; guess <= start + slack; guess++)
            {
                if (File.Exists(Path.Combine(Folder, "claim-" + parts[0] + "-" + guess)))
                    return true;
            }
            return false;
        }

        // Describes this process in a new file. Returns its path, or "" if it could not be written.
        public static string TryAnnounce(string name, string moreLines = "")
        {
            string draft = "";
            try
            {
                string folder = Path.GetFullPath(Folder);
                CreatePrivateFolder(new DirectoryInfo(folder));
                string file = Path.Combine(folder, name);
                draft = file + ".tmp";
                File.WriteAllBytes(draft, Describe(moreLines));
                File.Move(draft, file);
                return file;
            }
            catch (Exception)
            {
                TryDelete(draft);
                return "";
            }
        }

        public static void TryDelete(string file)
        {
            try
            {
                if (file.Length > 0)
                    File.Delete(file);
            }
            catch (Exception)
            { /* A proxy removes the file once this process has ended. */
            }
        }

        private static byte[] Describe(string moreLines)
        {
            string head =
                Header
                + moreLines
                + "program="
                + Escape(Program)
                + "\ntemp="
                + Escape(Path.GetTempPath())
                + (HasProc ? "\nnamespace=" + PidNamespace() : "\nexecutable=" + Escape(Executable))
                + "\ncommand=";
            // The runtime's own idea of the command line leaves out the host and its options.
            string command = HasProc
                ? File.ReadAllText("/proc/self/cmdline").TrimEnd('\0').Replace('\0', ' ')
                : Environment.CommandLine;
            while (true)
            {
                byte[] bytes = Encoding.UTF8.GetBytes(head + Escape(command) + Footer);
                if (bytes.Length <= MaxBytes)
                    return bytes;
                // No character takes more than three bytes, so this never cuts too much.
                command = command.Substring(0, command.Length - (bytes.Length - MaxBytes + 2) / 3);
            }
        }

        // A container has its own pids. The namespace keeps a proxy outside it from concluding that this process ended.
        private static string PidNamespace()
        {
            var link = new byte[64];
            int length = (int)ReadLink("/proc/self/ns/pid", link, (IntPtr)link.Length);
            return Encoding.ASCII.GetString(link, 0, Math.Max(length, 0)).Trim("pid:[]".ToCharArray());
        }

        public static string Escape(string value) =>
            value.Replace("%", "%25").Replace("\r", "%0D").Replace("\n", "%0A");

        private static void CreatePrivateFolder(DirectoryInfo folder)
        {
            if (folder.Exists || folder.Parent == null)
                return;
            CreatePrivateFolder(folder.Parent);
            if (Path.DirectorySeparatorChar == '\\')
                folder.Create();
            else
                _ = MakeDirectory(folder.FullName, 0b111_000_000);
        }

        // netstandard2.0 has no way to read a symbolic link, or to set a folder's permissions.
        [DllImport("libc", EntryPoint = "readlink")]
        private static extern IntPtr ReadLink(string path, byte[] buffer, IntPtr size);

        [DllImport("libc", EntryPoint = "mkdir")]
        private static extern int MakeDirectory(string path, uint mode);
    }
}
