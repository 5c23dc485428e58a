using System.Runtime.InteropServices;
using System.Text;

namespace AttachProxy.Debugger.Interop;

/// <summary>
/// Asks macOS about another process of the same user, which needs no special rights. The constants and layouts come
/// from sys/proc_info.h and sys/event.h, and are the same on x64 and arm64.
/// </summary>
internal sealed class MacProcess(int id)
{
    private const string LibProc = "/usr/lib/libproc.dylib";
    private const string LibSystem = "/usr/lib/libSystem.dylib";

    private const int NotPermitted = 1;
    private const int Interrupted = 4;
    private const int InvalidArgument = 22;

    // The layout of a vnode_info_path, which describes a file and is the last field of several of the structs below.
    private const int FileLinkCount = 6;
    private const int FilePath = 152;
    private const int FileSize = FilePath + 1024;

    /// <summary>
    /// Returns the base address and the full path of a library, or null if the library is not loaded.
    /// </summary>
    public (nint Start, string Path)? FindLibrary(string name)
    {
        // A proc_regionwithpathinfo describes the first region of memory at or after a given address.
        const int regionWithPath = 8;
        const int offsetInFile = 16;
        const int address = 80;
        const int size = 88;
        const int file = 96;

        var region = new byte[file + FileSize];
        for (var next = 0L; Ask(id, regionWithPath, next, region, region.Length) == region.Length; )
        {
            var start = BitConverter.ToInt64(region, address);
            var path = TextAt(region, file + FilePath);
            if (Path.GetFileName(path) == name && BitConverter.ToInt64(region, offsetInFile) == 0)
                return ((nint)start, path);
            next = start + BitConverter.ToInt64(region, size);
        }
        // EINVAL only means that there are no more regions.
        return Marshal.GetLastPInvokeError() == InvalidArgument ? null : throw LastError();
    }

    /// <summary>
    /// The start time in whole seconds since 1970, which is part of the names of the runtime's pipes.
    /// </summary>
    public long StartTime()
    {
        const int bsdInformation = 3;
        const int startSeconds = 120;
        var information = new byte[136];
        if (Ask(id, bsdInformation, 0, information, information.Length) != information.Length)
            throw LastError();
        return BitConverter.ToInt64(information, startSeconds);
    }

    /// <summary>
    /// Returns the id of the oldest thread, or zero if it is unknown. macOS assigns ids in rising order, and the
    /// runtime reports their low 32 bits to debuggers.
    /// </summary>
    public int FirstThreadId()
    {
        const int threadIds = 28;
        const int mostThreads = 16384;
        var list = new byte[mostThreads * sizeof(ulong)];
        var length = Ask(id, threadIds, 0, list, list.Length);
        return length <= 0 ? 0 : (int)MemoryMarshal.Cast<byte, ulong>(list.AsSpan(0, length)).ToArray().Min();
    }

    public string? Executable()
    {
        var path = new byte[4096];
        return AskForPath(id, path, path.Length) > 0 ? TextAt(path, 0) : null;
    }

    /// <summary>
    /// Whether the process has an existing file of this name open. Deleted files do not count, because the runtime
    /// keeps the deleted pipes of earlier debuggers open.
    /// </summary>
    public bool HasOpen(string name)
    {
        // The layout of a vnode_fdinfowithpath. The query fails if the descriptor is not a file or has been closed.
        const int fileWithPath = 2;
        const int file = 24;
        var answer = new byte[file + FileSize];
        return Descriptors()
            .Any(descriptor =>
                AskAboutDescriptor(id, descriptor, fileWithPath, answer, answer.Length) == answer.Length
                && BitConverter.ToUInt16(answer, file + FileLinkCount) > 0
                && Path.GetFileName(TextAt(answer, file + FilePath)) == name
            );
    }

    /// <summary>
    /// Waits until the process has ended, even if its parent has not reaped it. Returns false if it cannot be watched.
    /// </summary>
    public bool WaitForExit()
    {
        var queue = CreateQueue();
        var watch = new KernelEvent(id, Filter: KernelEvent.OfProcess, Flags: KernelEvent.Add, Notes: KernelEvent.Exit);
        if (queue < 0 || UseQueue(queue, watch, 1, out _, 0, timeout: 0) < 0)
            return false;
        while (UseQueue(queue, watch, 0, out _, 1, timeout: 0) <= 0)
        {
            if (Marshal.GetLastPInvokeError() != Interrupted)
                return false;
        }
        return true;
    }

    private IEnumerable<int> Descriptors()
    {
        // Each proc_fdinfo is a descriptor and its kind. Given no buffer, the call says how large one must be.
        const int descriptors = 1;
        const int entrySize = 8;
        var list = new byte[Math.Max(Ask(id, descriptors, 0, null, 0), 0)];
        var length = Ask(id, descriptors, 0, list, list.Length);
        for (var entry = 0; entry < Math.Min(length, list.Length); entry += entrySize)
            yield return BitConverter.ToInt32(list, entry);
    }

    private static string TextAt(byte[] bytes, int start) =>
        Encoding.UTF8.GetString(bytes, start, Array.IndexOf(bytes, (byte)0, start) - start);

    private static Exception LastError() =>
        Marshal.GetLastPInvokeError() == NotPermitted
            ? new UnauthorizedAccessException()
            : new IOException(Marshal.GetLastPInvokeErrorMessage());

    [DllImport(LibProc, EntryPoint = "proc_pidinfo", SetLastError = true)]
    private static extern int Ask(int process, int question, long argument, [Out] byte[]? answer, int size);

    [DllImport(LibProc, EntryPoint = "proc_pidfdinfo")]
    private static extern int AskAboutDescriptor(
        int process,
        int descriptor,
        int question,
        [Out] byte[] answer,
        int size
    );

    [DllImport(LibProc, EntryPoint = "proc_pidpath")]
    private static extern int AskForPath(int process, [Out] byte[] path, int size);

    [DllImport(LibSystem, EntryPoint = "kqueue")]
    private static extern int CreateQueue();

    /// <param name="timeout">Zero, which is a null pointer, waits for ever.</param>
    [DllImport(LibSystem, EntryPoint = "kevent", SetLastError = true)]
    private static extern int UseQueue(
        int queue,
        in KernelEvent change,
        int changes,
        out KernelEvent happened,
        int mostEvents,
        nint timeout
    );

    /// <summary>A struct kevent.</summary>
    private readonly record struct KernelEvent(
        nint Subject,
        short Filter,
        ushort Flags,
        uint Notes,
        nint Data = 0,
        nint UserData = 0
    )
    {
        public const short OfProcess = -5;
        public const ushort Add = 1;
        public const uint Exit = 0x80000000;
    }
}
