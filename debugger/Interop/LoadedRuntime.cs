using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;

namespace AttachProxy.Debugger.Interop;

/// <summary>
/// The .NET runtime inside a target: where it is mapped, the debugging library that goes with it, and its first thread.
/// </summary>
/// <param name="ProgramFolder">The folder of the process's executable.</param>
internal sealed record LoadedRuntime(nint BaseAddress, string DebuggingLibrary, int MainThreadId, string? ProgramFolder)
{
    /// <summary>Finds the runtime, or says why the process cannot be debugged. Does not touch the process.</summary>
    public static LoadedRuntime Find(int processId)
    {
        if (TryFind(processId) is not { } runtime)
        {
            throw NotReady(
                $"Process {processId} has no .NET runtime loaded. It is still starting, is not .NET, "
                    + "or was published as a self-contained single file or native AOT: debug an ordinary build of it"
            );
        }
        if (File.Exists(runtime.DebuggingLibrary))
            return runtime;
        var message =
            $"The target's runtime lacks its debugging library, {runtime.DebuggingLibrary}. "
            + "Restore that file, or run the target on an installed runtime";
        throw new DebuggerException(HResult.WithCode(message, HResult.LibraryMissing));
    }

    private static LoadedRuntime? TryFind(int processId)
    {
        try
        {
            return Environment.Is64BitProcess switch
            {
                true when OperatingSystem.IsLinux() => FindOnLinux(processId),
                true when OperatingSystem.IsMacOS() => FindOnMacOS(processId),
                true when OperatingSystem.IsWindows() => FindOnWindows(processId),
                _ => throw new DebuggerException(
                    "The built-in debugger works only with a 64-bit dotnet on Linux, Windows or macOS. "
                        + "Put one first on PATH, or install netcoredbg: attach-proxy install netcoredbg"
                ),
            };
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
        const int startTimeField = 19;
        var folder = $"/proc/{processId}";
        var mapping = File.ReadLines($"{folder}/maps")
            .FirstOrDefault(line => line.Contains("/libcoreclr.so", StringComparison.Ordinal));
        if (mapping is null)
            return null;
        RequireFreePipe(processId, Linux.StatusFields(folder)[startTimeField], name => Linux.HasOpen(processId, name));

        var start = (nint)long.Parse(mapping.AsSpan(0, mapping.IndexOf('-')), NumberStyles.HexNumber);
        var library = mapping[mapping.IndexOf('/')..mapping.LastIndexOf('/')] + "/libmscordbi.so";
        var executable = new FileInfo($"{folder}/exe").LinkTarget;
        return new LoadedRuntime(start, library, MainThreadId: processId, Path.GetDirectoryName(executable));
    }

    private static LoadedRuntime? FindOnMacOS(int processId)
    {
        var process = new MacProcess(processId);
        if (process.FindLibrary("libcoreclr.dylib") is not var (start, path))
            return null;
        RequireFreePipe(processId, process.StartTime().ToString(CultureInfo.InvariantCulture), process.HasOpen);

        var library = Path.Join(Path.GetDirectoryName(path), "libmscordbi.dylib");
        return new LoadedRuntime(start, library, process.FirstThreadId(), Path.GetDirectoryName(process.Executable()));
    }

    private static LoadedRuntime? FindOnWindows(int processId)
    {
        using var process = Process.GetProcessById(processId);
        foreach (ProcessModule module in process.Modules)
        {
            if (!module.ModuleName.Equals("coreclr.dll", StringComparison.OrdinalIgnoreCase))
                continue;
            var library = Path.Join(Path.GetDirectoryName(module.FileName), "mscordbi.dll");
            // On Windows the main thread's id is not the process id, but threads are listed oldest first.
            var mainThread = process.Threads[0].Id;
            return new(module.BaseAddress, library, mainThread, Path.GetDirectoryName(process.MainModule?.FileName));
        }
        return null;
    }

    // The debugging library would wait many seconds for a missing pipe, and would steal another debugger's messages
    // from a pipe in use. The check is retried, since the runtime takes a moment to recreate its pipes after a detach.
    private static void RequireFreePipe(int processId, string startTime, Func<string, bool> isOpenInTarget)
    {
        var name = $"clr-debug-pipe-{processId}-{startTime}-out";
        var folder = Path.GetTempPath();
        for (var waits = 0; waits <= 30; waits++)
        {
            if (!isOpenInTarget(name) && File.Exists(folder + name))
                return;
            Thread.Sleep(waits < 10 ? 1 : 10);
        }
        if (isOpenInTarget(name))
            throw new CorDebugException(HResult.AlreadyAttached);
        throw NotReady(
            $"Process {processId} has no debugging pipe in {folder}. It is still starting, has another TMPDIR, "
                + "or runs with DOTNET_EnableDiagnostics=0: start it without that setting"
        );
    }

    // Other debuggers use this error code to say that another attempt may succeed.
    private static DebuggerException NotReady(string message) =>
        new(HResult.WithCode(message, HResult.InvalidArgument));
}
