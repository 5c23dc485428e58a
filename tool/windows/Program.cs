using System.ComponentModel;
using System.Runtime.InteropServices;
using System.Text;
using static AttachProxy.Launcher.Kernel32;

namespace AttachProxy.Launcher;

/// <summary>
/// The .NET tool's command on Windows, which has no exec. It runs attach-proxy in the Node that lies beside it, on the
/// same console and streams, and exits when Node does.
/// </summary>
static unsafe class Program
{
    const int FailureStatus = 125;

    static int Main(string[] args)
    {
        var node = Path.Join(AppContext.BaseDirectory, "node.exe");
        var script = Path.Join(AppContext.BaseDirectory, "dist", "cli.js");
        try
        {
            Check(SetConsoleCtrlHandler(&LeaveToNode, 1));
            var process = Start(CommandLine([node, script, .. args]), JobThatEndsWithUs());
            _ = WaitForSingleObject(process, Infinite);
            int status;
            Check(GetExitCodeProcess(process, &status));
            return status;
        }
        catch (Win32Exception error)
        {
            Complain($"{node} could not be started: {error.Message.TrimEnd('.')}. Install attach-proxy again.");
            return FailureStatus;
        }
    }

    /// <summary>
    /// Ignores console events such as Ctrl-C. Node gets the same event, and releases its target before it ends.
    /// </summary>
    [UnmanagedCallersOnly]
    static int LeaveToNode(uint consoleEvent)
    {
        // When a console closes, Windows ends each process as soon as its handler returns, and Node would end with us.
        if (consoleEvent >= CtrlCloseEvent)
            Thread.Sleep(Timeout.Infinite);
        return 1;
    }

    /// <summary>
    /// Creates a job object, so that killing the launcher kills Node. The processes that Node starts stay out of the
    /// job, since the debugger must outlive attach-proxy in order to detach.
    /// </summary>
    static nint JobThatEndsWithUs()
    {
        var job = CreateJobObjectW(null, null);
        var limits = new JobLimits { Flags = KillOnJobClose | BreakawayOk | SilentBreakawayOk };
        Check(SetInformationJobObject(job, ExtendedLimitInformation, &limits, sizeof(JobLimits)));
        return job;
    }

    /// <summary>The process begins inside the job, so that there is no moment at which a kill would miss it.</summary>
    static nint Start(char[] commandLine, nint job)
    {
        nint size = 0;
        _ = InitializeProcThreadAttributeList(null, 1, 0, &size);
        var attributes = NativeMemory.Alloc((nuint)size);
        Check(InitializeProcThreadAttributeList(attributes, 1, 0, &size));
        Check(UpdateProcThreadAttribute(attributes, 0, JobListAttribute, &job, sizeof(nint), null, null));

        var startup = new StartupInfo
        {
            Size = sizeof(StartupInfo),
            Flags = UseStandardHandles,
            Input = Inheritable(StandardInput),
            Output = Inheritable(StandardOutput),
            Error = Inheritable(StandardError),
            Attributes = attributes,
        };
        // Some editors start an adapter with no console. Windows would then open a window for Node.
        var flags = ExtendedStartupInfo | (GetConsoleCP() == 0 ? DetachedProcess : 0);
        ProcessInformation created;
        fixed (char* line = commandLine)
            Check(CreateProcessW(null, line, null, null, 1, flags, null, null, &startup, &created));
        return created.Process;
    }

    static nint Inheritable(int stream)
    {
        var handle = GetStdHandle(stream);
        _ = SetHandleInformation(handle, HandleInherit, HandleInherit);
        return handle;
    }

    /// <summary>Quotes each word as the C runtime will split it: backslashes are special only before a quote.</summary>
    static char[] CommandLine(string[] words)
    {
        var line = new StringBuilder();
        foreach (var word in words)
        {
            line.Append(line.Length == 0 ? "\"" : " \"");
            var backslashes = 0;
            foreach (var character in word)
            {
                line.Append('\\', character == '"' ? backslashes + 1 : 0).Append(character);
                backslashes = character == '\\' ? backslashes + 1 : 0;
            }
            line.Append('\\', backslashes).Append('"');
        }
        return line.Append('\0').ToString().ToCharArray();
    }

    static void Check(int succeeded)
    {
        if (succeeded == 0)
            throw new Win32Exception();
    }

    /// <summary>This is a separate method so that a successful start does not load System.Console.</summary>
    static void Complain(string message) => Console.Error.WriteLine(message);
}
