using Microsoft.Win32.SafeHandles;

namespace AttachProxy.Debugger.Dap;

/// <summary>
/// Opens standard input and output. On Unix, Console's streams are avoided because they hide a broken pipe.
/// </summary>
internal static class StandardStreams
{
    public static Stream OpenInput() =>
        new BufferedStream(OperatingSystem.IsWindows() ? Console.OpenStandardInput() : Open(0, FileAccess.Read));

    public static Stream OpenOutput() =>
        OperatingSystem.IsWindows() ? Console.OpenStandardOutput() : Open(1, FileAccess.Write);

    private static FileStream Open(int descriptor, FileAccess access) =>
        new(new SafeFileHandle(descriptor, ownsHandle: false), access, bufferSize: 0);
}
