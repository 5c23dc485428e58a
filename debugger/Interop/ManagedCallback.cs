using System.Runtime.InteropServices;
using unsafe Takes0 = delegate* unmanaged<int>;
using unsafe Takes2 = delegate* unmanaged<nint, nint, int>;
using unsafe Takes3 = delegate* unmanaged<nint, nint, nint, int>;
using unsafe Takes4 = delegate* unmanaged<nint, nint, nint, nint, int>;
using unsafe TakesException = delegate* unmanaged<nint, nint, nint, nint, int, int, int>;
using unsafe TakesMessage = delegate* unmanaged<nint, nint, nint, int, char*, char*, int>;

namespace AttachProxy.Debugger.Interop;

/// <summary>A COM object, built by hand, that implements ICorDebugManagedCallback and its versions 2 and 3.</summary>
internal static unsafe class ManagedCallback
{
    private const int FirstChance = 1;
    private const int UserFirstChance = 2;
    private const int CatchHandlerFound = 3;
    private const int Unhandled = 4;

    private static Action<Callback>? sink;
    private static nint first;
    private static nint second;
    private static nint third;

    public static nint Create(Action<Callback> onCallback)
    {
        sink = onCallback;

        var table = Allocate(Slot.ManagedCallback.Count, out first);
        table[Slot.ManagedCallback.Breakpoint] = (Takes4)(&Breakpoint);
        table[Slot.ManagedCallback.StepComplete] = (Takes4)(&StepComplete);
        table[Slot.ManagedCallback.Break] = (Takes3)(&Break);
        table[Slot.ManagedCallback.EvalComplete] = (Takes3)(&EvalComplete);
        table[Slot.ManagedCallback.EvalException] = (Takes3)(&EvalException);
        table[Slot.ManagedCallback.ExitProcess] = (Takes0)(&ExitProcess);
        table[Slot.ManagedCallback.CreateThread] = (Takes3)(&CreateThread);
        table[Slot.ManagedCallback.ExitThread] = (Takes3)(&ExitThread);
        table[Slot.ManagedCallback.LoadModule] = (Takes3)(&LoadModule);
        table[Slot.ManagedCallback.UnloadModule] = (Takes3)(&UnloadModule);
        table[Slot.ManagedCallback.LogMessage] = (TakesMessage)(&LogMessage);
        table[Slot.ManagedCallback.UpdateModuleSymbols] = (Takes4)(&UpdateModuleSymbols);
        table[Slot.ManagedCallback.BreakpointSetError] = (Takes4)(&BreakpointSetError);

        table = Allocate(Slot.ManagedCallback2.Count, out second);
        table[Slot.ManagedCallback2.Exception] = (TakesException)(&Exception);

        table = Allocate(Slot.ManagedCallback3.Count, out third);
        table[Slot.ManagedCallback3.CustomNotification] = (Takes2)(&CustomNotification);
        return first;
    }

    // Allocates a COM object, which is just a pointer to the method table that follows it. Returns the address of the
    // first slot after IUnknown's three methods.
    private static void** Allocate(int methods, out nint instance)
    {
        var memory = (void**)NativeMemory.Alloc((nuint)(4 + methods), (nuint)sizeof(nint));
        memory[0] = memory + 1;
        instance = (nint)memory;

        var table = memory + 4;
        table[Slot.Unknown.QueryInterface] = (delegate* unmanaged<nint, Guid*, nint*, int>)&QueryInterface;
        table[Slot.Unknown.AddRef] = table[Slot.Unknown.Release] = (Takes0)(&CountReference);
        for (var slot = 0; slot < methods; slot++)
            table[slot] = (Takes0)(&Other);
        return table;
    }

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
