using System.Runtime.InteropServices;

namespace AttachProxy.Debugger.Interop;

/// <summary>A COM object, built by hand, that implements ICorDebugManagedCallback and its sequels 2 and 3.</summary>
internal static unsafe class ManagedCallback
{
    private const int FirstChance = 1,
        UserFirstChance = 2,
        CatchHandlerFound = 3,
        Unhandled = 4;

    private static Action<Callback>? sink;
    private static nint first;
    private static nint second;
    private static nint third;

    public static nint Create(Action<Callback> onCallback)
    {
        sink = onCallback;
        first = Allocate(Slot.ManagedCallback.Count);
        Slots(first)[Slot.ManagedCallback.Breakpoint] = (nint)
            (delegate* unmanaged<nint, nint, nint, nint, int>)&Breakpoint;
        Slots(first)[Slot.ManagedCallback.StepComplete] = (nint)
            (delegate* unmanaged<nint, nint, nint, nint, int>)&StepComplete;
        Slots(first)[Slot.ManagedCallback.Break] = (nint)(delegate* unmanaged<nint, nint, nint, int>)&Break;
        Slots(first)[Slot.ManagedCallback.EvalComplete] = (nint)
            (delegate* unmanaged<nint, nint, nint, int>)&EvalComplete;
        Slots(first)[Slot.ManagedCallback.EvalException] = (nint)
            (delegate* unmanaged<nint, nint, nint, int>)&EvalException;
        Slots(first)[Slot.ManagedCallback.ExitProcess] = (nint)(delegate* unmanaged<int>)&ExitProcess;
        Slots(first)[Slot.ManagedCallback.CreateThread] = (nint)
            (delegate* unmanaged<nint, nint, nint, int>)&CreateThread;
        Slots(first)[Slot.ManagedCallback.ExitThread] = (nint)(delegate* unmanaged<nint, nint, nint, int>)&ExitThread;
        Slots(first)[Slot.ManagedCallback.LoadModule] = (nint)(delegate* unmanaged<nint, nint, nint, int>)&LoadModule;
        Slots(first)[Slot.ManagedCallback.UnloadModule] = (nint)
            (delegate* unmanaged<nint, nint, nint, int>)&UnloadModule;
        Slots(first)[Slot.ManagedCallback.LogMessage] = (nint)
            (delegate* unmanaged<nint, nint, nint, int, char*, char*, int>)&LogMessage;
        Slots(first)[Slot.ManagedCallback.UpdateModuleSymbols] = (nint)
            (delegate* unmanaged<nint, nint, nint, nint, int>)&UpdateModuleSymbols;
        Slots(first)[Slot.ManagedCallback.BreakpointSetError] = (nint)
            (delegate* unmanaged<nint, nint, nint, nint, int>)&BreakpointSetError;
        second = Allocate(Slot.ManagedCallback2.Count);
        Slots(second)[Slot.ManagedCallback2.Exception] = (nint)
            (delegate* unmanaged<nint, nint, nint, nint, int, int, int>)&Exception;
        third = Allocate(Slot.ManagedCallback3.Count);
        Slots(third)[Slot.ManagedCallback3.CustomNotification] = (nint)
            (delegate* unmanaged<nint, nint, int>)&CustomNotification;
        return first;
    }

    private static nint Allocate(int methods)
    {
        // The object is a single pointer, to the table that follows it.
        var memory = (nint*)NativeMemory.Alloc((nuint)(4 + methods), (nuint)sizeof(nint));
        memory[0] = (nint)(memory + 1);
        Slots((nint)memory)[Slot.Unknown.QueryInterface] = (nint)
            (delegate* unmanaged<nint, Guid*, nint*, int>)&QueryInterface;
        Slots((nint)memory)[Slot.Unknown.AddRef] = Slots((nint)memory)[Slot.Unknown.Release] = (nint)
            (delegate* unmanaged<int>)&CountReference;
        for (var slot = 0; slot < methods; slot++)
            Slots((nint)memory)[slot] = (nint)(delegate* unmanaged<int>)&Other;
        return (nint)memory;
    }

    private static nint* Slots(nint instance) => (nint*)instance + 4;

    private static int Post(
        CallbackKind kind,
        nint thread = 0,
        nint subject = 0,
        string? text = null,
        byte[]? bytes = null
    )
    {
        if (thread != 0)
            Marshal.AddRef(thread);
        if (subject != 0)
            Marshal.AddRef(subject);
        sink?.Invoke(new Callback(kind, thread, subject, text, bytes));
        return 0;
    }

    [UnmanagedCallersOnly]
    private static int QueryInterface(nint self, Guid* id, nint* result)
    {
        *result =
            *id == InterfaceId.ManagedCallback2 ? second
            : *id == InterfaceId.ManagedCallback3 ? third
            : *id == InterfaceId.ManagedCallback || *id == InterfaceId.Unknown ? first
            : 0;
        return *result == 0 ? HResult.NoInterface : 0;
    }

    [UnmanagedCallersOnly]
    private static int CountReference() => 1;

    [UnmanagedCallersOnly]
    private static int Other() => Post(CallbackKind.Other);

    [UnmanagedCallersOnly]
    private static int Breakpoint(nint self, nint domain, nint thread, nint breakpoint) =>
        Post(CallbackKind.Breakpoint, thread, breakpoint);

    [UnmanagedCallersOnly]
    private static int StepComplete(nint self, nint domain, nint thread, nint stepper) =>
        Post(CallbackKind.StepComplete, thread, stepper);

    [UnmanagedCallersOnly]
    private static int Break(nint self, nint domain, nint thread) => Post(CallbackKind.Break, thread);

    [UnmanagedCallersOnly]
    private static int BreakpointSetError(nint self, nint domain, nint thread, nint breakpoint) =>
        Post(CallbackKind.BreakpointRefused, thread, breakpoint);

    [UnmanagedCallersOnly]
    private static int EvalComplete(nint self, nint domain, nint thread) => Post(CallbackKind.CallReturned, thread);

    [UnmanagedCallersOnly]
    private static int EvalException(nint self, nint domain, nint thread) => Post(CallbackKind.CallThrew, thread);

    [UnmanagedCallersOnly]
    private static int CustomNotification(nint self, nint thread) => Post(CallbackKind.Notification, thread);

    [UnmanagedCallersOnly]
    private static int ExitProcess() => Post(CallbackKind.ExitProcess);

    [UnmanagedCallersOnly]
    private static int CreateThread(nint self, nint domain, nint thread) => Post(CallbackKind.CreateThread, thread);

    [UnmanagedCallersOnly]
    private static int ExitThread(nint self, nint domain, nint thread) => Post(CallbackKind.ExitThread, thread);

    [UnmanagedCallersOnly]
    private static int LoadModule(nint self, nint domain, nint module) =>
        Post(CallbackKind.LoadModule, subject: module);

    [UnmanagedCallersOnly]
    private static int UnloadModule(nint self, nint domain, nint module) =>
        Post(CallbackKind.UnloadModule, subject: module);

    [UnmanagedCallersOnly]
    private static int LogMessage(nint self, nint domain, nint thread, int level, char* category, char* message) =>
        Post(CallbackKind.LogMessage, text: new string(message));

    [UnmanagedCallersOnly]
    private static int UpdateModuleSymbols(nint self, nint domain, nint module, nint stream)
    {
        var read = (delegate* unmanaged<nint, byte*, int, int*, int>)
            (*(nint**)stream)[Slot.Stream.Read - Slot.Unknown.QueryInterface];
        var symbols = new MemoryStream();
        var buffer = stackalloc byte[4096];
        for (var length = 0; read(stream, buffer, 4096, &length) >= 0 && length > 0; length = 0)
            symbols.Write(new Span<byte>(buffer, length));
        return Post(CallbackKind.SymbolsInMemory, subject: module, bytes: symbols.ToArray());
    }

    [UnmanagedCallersOnly]
    private static int Exception(nint self, nint domain, nint thread, nint frame, int offset, int stage) =>
        stage switch
        {
            FirstChance => Post(CallbackKind.ExceptionThrown, thread, frame),
            UserFirstChance => Post(CallbackKind.ExceptionReachedUserCode, thread, frame),
            CatchHandlerFound => Post(CallbackKind.ExceptionHandlerFound, thread, frame),
            Unhandled => Post(CallbackKind.ExceptionUnhandled, thread),
            _ => Post(CallbackKind.Other),
        };
}
