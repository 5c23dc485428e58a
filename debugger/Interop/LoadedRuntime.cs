using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;

namespace AttachProxy.Debugger.Interop;

/// <summary>
/// The .NET runtime inside a target: where it is mapped, the debugging library that goes with it, and its first thread.
/// </summary>
internal sealed record LoadedRuntime(nint BaseAddress, string DebuggingLibrary, int MainThreadId)
{
    /// <summary>The folder of the process's executable.</summary>
    public string? ProgramFolder { get; init; }

    /// <summary>Finds the runtime, or says why the process cannot be debugged. Does not touch the process.</summary>
    public static LoadedRuntime Find(int processId)
    {
        if (!Environment.Is64BitProcess || !(OperatingSystem.IsLinux() || OperatingSystem.IsWindows()))
        {
            throw new DebuggerException(
                "The built-in debugger works only on 64-bit Linux and Windows. Install netcoredbg: attach-proxy install netcoredbg"
            );
        }

        try
        {
            var runtime = (OperatingSystem.IsLinux() ? FindOnLinux(processId) : FindOnWindows(processId))
                ?? throw NotReady(
                    $"Process {processId} has no .NET runtime loaded. It is still starting, is not .NET, or was published as a self-contained single file or native AOT: debug an ordinary build of it"
                );
            if (File.Exists(runtime.DebuggingLibrary))
                return runtime;
            throw new DebuggerException(
                HResult.WithCode(
                    $"The target's runtime lacks its debugging library, {runtime.DebuggingLibrary}. Restore that file, or run the target on an installed runtime",
                    HResult.LibraryMissing
                )
            );
        }
        catch (Exception error) when (error is UnauthorizedAccessException or Win32Exception)
        {
            throw new CorDebugException(HResult.AccessDenied);
        }
        catch (Exception error) when (error is IOException or ArgumentException or InvalidOperationException)
        {
            throw NotReady($"There is no process {processId}; it may have ended. Check the id");
        }
    }

    private static LoadedRuntime? FindOnLinux(int processId)
    {
        foreach (var line in File.ReadLines($"/proc/{processId}/maps"))
        {
            if (!line.Contains("/libcoreclr.so", StringComparison.Ordinal))
                continue;
            RequireFreePipe(processId);
            var start = long.Parse(line.AsSpan(0, line.IndexOf('-')), NumberStyles.HexNumber);
            return new LoadedRuntime(
                (nint)start,
                line[line.IndexOf('/')..line.LastIndexOf('/')] + "/libmscordbi.so",
                MainThreadId: processId
            )
            {
                ProgramFolder = Path.GetDirectoryName(new FileInfo($"/proc/{processId}/exe").LinkTarget),
            };
        }
        return null;
    }

    // The library would wait many seconds for a missing pipe, and from a busy one it would steal the other debugger's
    // messages. When a debugger leaves, the runtime takes a moment to make its pipes anew.
    private static void RequireFreePipe(int processId)
    {
        var startTime = Linux.StatusFields($"/proc/{processId}")[19];
        var name = $"clr-debug-pipe-{processId}-{startTime}-out";
        var folder = Path.GetTempPath();
        for (var waits = 0; HasOpen(processId, name) || !File.Exists(folder + name); waits++)
        {
            if (waits == 30)
            {
                throw HasOpen(processId, name)
                    ? new CorDebugException(HResult.AlreadyAttached)
                    : NotReady(
                        $"Process {processId} has no debugging pipe in {folder}. It is still starting, has another TMPDIR, or runs with DOTNET_EnableDiagnostics=0: start it without that setting"
                    );
            }
            Thread.Sleep(waits < 10 ? 1 : 10);
        }
    }

    // The pipes of past debuggers stay open too, but their names end in "(deleted)".
    private static bool HasOpen(int processId, string fileName) =>
        Directory
            .EnumerateFileSystemEntries($"/proc/{processId}/fd")
            .Any(descriptor =>
                new FileInfo(descriptor).LinkTarget?.EndsWith(fileName, StringComparison.Ordinal) == true
            );

    private static LoadedRuntime? FindOnWindows(int processId)
    {
        using var process = Process.GetProcessById(processId);
        foreach (ProcessModule module in process.Modules)
        {
            if (!module.ModuleName.Equals("coreclr.dll", StringComparison.OrdinalIgnoreCase))
                continue;
            // Here no thread has the id of its process, but threads are listed oldest first.
            return new LoadedRuntime(
                module.BaseAddress,
                Path.Join(Path.GetDirectoryName(module.FileName), "mscordbi.dll"),
                process.Threads[0].Id
            )
            {
                ProgramFolder = Path.GetDirectoryName(process.MainModule?.FileName),
            };
        }
        return null;
    }

    // The code is the one by which other debuggers say that another try may succeed.
    private static DebuggerException NotReady(string message) =>
        new(HResult.WithCode(message, HResult.InvalidArgument));
}
