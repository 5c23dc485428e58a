namespace AttachProxy.Debugger.Interop;

internal sealed class CorDebugException(int code) : DebuggerException(Interop.HResult.Explain(code))
{
    public int Code => code;
}

/// <summary>The debugging library's status codes, and what each means to a user.</summary>
internal static class HResult
{
    public const int NoInterface = unchecked((int)0x80004002);
    public const int AccessDenied = unchecked((int)0x80070005);
    public const int InvalidArgument = unchecked((int)0x80070057);
    public const int ProcessTerminated = unchecked((int)0x80131301);
    public const int VariableNotAvailable = unchecked((int)0x80131304);
    public const int ClassNotLoaded = unchecked((int)0x80131303);
    public const int BadPlaceForCall = unchecked((int)0x80131313);
    public const int StaticNotAvailable = unchecked((int)0x8013131A);
    public const int AlreadyAttached = unchecked((int)0x8013132E);
    public const int ObjectNeutered = unchecked((int)0x8013134F);
    public const int Timeout = unchecked((int)0x80131C08);
    public const int CallInStackOverflow = unchecked((int)0x80131C22);
    public const int CallAtUnsafePoint = unchecked((int)0x80131C23);
    public const int CallInPrologue = unchecked((int)0x80131C24);
    public const int CallInNativeCode = unchecked((int)0x80131C25);
    public const int CallInOptimizedCode = unchecked((int)0x80131C26);
    public const int IncompatiblePlatform = unchecked((int)0x80131C30);
    public const int LibraryMissing = unchecked((int)0x80131C3C);

    public static void Check(int code)
    {
        if (code < 0)
            throw new CorDebugException(code);
    }

    public static string Explain(int code) =>
        code switch
        {
            ProcessTerminated => "The target has ended.",
            VariableNotAvailable => "The value is not available here; it may have been optimised away.",
            ClassNotLoaded or StaticNotAvailable => "The target has not initialised this type yet.",
            ObjectNeutered => "The target has moved on since this was read. Ask again.",
            AlreadyAttached => WithCode("The target already has a debugger. Detach that one first", code),
            Timeout => WithCode(
                "The target's runtime did not answer. Another debugger is attached, or was killed while attached: "
                    + "detach it, or restart the target",
                code
            ),
            AccessDenied => WithCode(
                "The system denied access to the target. Run the debugger as the same user, with the same privileges",
                code
            ),
            IncompatiblePlatform => WithCode(
                "The target is built for another processor. Run the debugger with a dotnet of the same architecture",
                code
            ),
            _ => WithCode(
                "The runtime's debugging library refused the operation. If it keeps doing so, try netcoredbg",
                code
            ),
        };

    /// <summary>Explains why a thread cannot run code. Returns null if the status code means something else.</summary>
    public static string? ExplainRefusedCall(int code) =>
        code switch
        {
            CallInStackOverflow => "this thread's stack has overflowed",
            CallInOptimizedCode =>
                "this thread is stopped in optimised code. Step to your own code, or use a Debug build",
            BadPlaceForCall or CallAtUnsafePoint or CallInPrologue or CallInNativeCode =>
                "this thread is waiting, or is stopped in native or optimised code. "
                    + "Step once, or stop it at a breakpoint",
            _ => null,
        };

    public static string WithCode(string message, int code) => $"{message} (0x{code:x8}).";
}
