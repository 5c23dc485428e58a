namespace AttachProxy.Debugger.Interop;

/// <summary>The callbacks that the debugger acts on. All the others arrive as <see cref="Other"/>.</summary>
internal enum CallbackKind
{
    Other,
    Breakpoint,
    BreakpointRefused,
    StepComplete,
    Break,
    CallReturned,
    CallThrew,
    ExitProcess,
    CreateThread,
    ExitThread,
    LoadModule,
    UnloadModule,
    SymbolsInMemory,
    LogMessage,
    Notification,
    ExceptionThrown,
    ExceptionReachedUserCode,
    ExceptionHandlerFound,
    ExceptionUnhandled,
}

/// <summary>
/// One callback, passed from the debugging library's thread to the main loop. The target stays stopped until it is
/// continued. The callback owns a reference to its thread and to its subject: a breakpoint, stepper, module or frame.
/// </summary>
internal sealed class Callback(
    CallbackKind kind,
    nint thread = 0,
    nint subject = 0,
    string? text = null,
    byte[]? bytes = null
)
{
    private CorThread? wrappedThread;

    public CallbackKind Kind => kind;

    public CorThread Thread => wrappedThread ??= new CorThread(thread);

    public nint Subject => subject;

    public string? Text => text;

    public byte[]? Bytes => bytes;

    public bool IsAboutException =>
        kind
            is CallbackKind.ExceptionThrown
                or CallbackKind.ExceptionReachedUserCode
                or CallbackKind.ExceptionHandlerFound
                or CallbackKind.ExceptionUnhandled;

    /// <summary>Whether the callback reports something that the user may want to stop at.</summary>
    public bool MayStop =>
        IsAboutException || kind is CallbackKind.Breakpoint or CallbackKind.StepComplete or CallbackKind.Break;
}
