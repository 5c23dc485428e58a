using Microsoft.Win32.SafeHandles;

namespace AttachProxy.Debugger.Dap;

/// <summary>Standard input and output. On Unix, Console's streams would hide that the reader has gone.</summary>
internal static class StandardStreams
{
    public static Stream OpenInput() =>
        new BufferedStream(OperatingSystem.IsWindows() ? Console.OpenStandardInput() : Open(0, FileAccess.Read));

    public static Stream OpenOutput() =>
        OperatingSystem.IsWindows() ? Console.OpenStandardOutput() : Open(1, FileAccess.Write);

    private static FileStream Open(int descriptor, FileAccess access) =>
        new(new SafeFileHandle(descriptor, ownsHandle: false), access, bufferSize: 0);
}
