using System.Runtime.InteropServices;

namespace AttachProxy.Launcher;

/// <summary>The offsets are those of a 64-bit process, which is the only kind that the tool is packed for.</summary>
static unsafe class Kernel32
{
    const string Library = "kernel32.dll";

    public const uint Infinite = uint.MaxValue;
    public const uint CtrlCloseEvent = 2;

    public const int StandardInput = -10;
    public const int StandardOutput = -11;
    public const int StandardError = -12;
    public const uint HandleInherit = 1;

    public const int ExtendedLimitInformation = 9;
    public const uint BreakawayOk = 0x800;
    public const uint SilentBreakawayOk = 0x1000;
    public const uint KillOnJobClose = 0x2000;

    public const nint JobListAttribute = 0x2000D;
    public const uint UseStandardHandles = 0x100;
    public const uint DetachedProcess = 0x8;
    public const uint ExtendedStartupInfo = 0x80000;

    /// <summary>JOBOBJECT_EXTENDED_LIMIT_INFORMATION</summary>
    [StructLayout(LayoutKind.Explicit, Size = 144)]
    public struct JobLimits
    {
        [FieldOffset(16)]
        public uint Flags;
    }

    /// <summary>STARTUPINFOEXW</summary>
    [StructLayout(LayoutKind.Explicit)]
    public struct StartupInfo
    {
        [FieldOffset(0)]
        public int Size;

        [FieldOffset(60)]
        public uint Flags;

        [FieldOffset(80)]
        public nint Input;

        [FieldOffset(88)]
        public nint Output;

        [FieldOffset(96)]
        public nint Error;

        [FieldOffset(104)]
        public void* Attributes;
    }

    [StructLayout(LayoutKind.Explicit, Size = 24)]
    public struct ProcessInformation
    {
        [FieldOffset(0)]
        public nint Process;
    }

    [DllImport(Library, SetLastError = true)]
    public static extern int SetConsoleCtrlHandler(delegate* unmanaged<uint, int> handler, int add);

    [DllImport(Library)]
    public static extern uint GetConsoleCP();

    [DllImport(Library)]
    public static extern nint GetStdHandle(int stream);

    [DllImport(Library)]
    public static extern int SetHandleInformation(nint handle, uint mask, uint flags);

    [DllImport(Library)]
    public static extern nint CreateJobObjectW(void* security, char* name);

    [DllImport(Library, SetLastError = true)]
    public static extern int SetInformationJobObject(nint job, int kind, JobLimits* limits, int size);

    [DllImport(Library, SetLastError = true)]
    public static extern int InitializeProcThreadAttributeList(void* list, int count, uint flags, nint* size);

    [DllImport(Library, SetLastError = true)]
    public static extern int UpdateProcThreadAttribute(
        void* list,
        uint flags,
        nint attribute,
        void* value,
        nint size,
        void* previousValue,
        nint* previousSize
    );

    [DllImport(Library, SetLastError = true)]
    public static extern int CreateProcessW(
        char* program,
        char* commandLine,
        void* processSecurity,
        void* threadSecurity,
        int inheritHandles,
        uint flags,
        void* environment,
        char* workingFolder,
        StartupInfo* startup,
        ProcessInformation* created
    );

    [DllImport(Library)]
    public static extern uint WaitForSingleObject(nint handle, uint milliseconds);

    [DllImport(Library, SetLastError = true)]
    public static extern int GetExitCodeProcess(nint process, int* status);
}
