namespace AttachProxy.Debugger.Control;

/// <summary>
/// Remembers the places in machine code where threads have hit a breakpoint or ended a step. A thread that is still at
/// such a place is inside the runtime's handler for that trap. With shadow stacks, which .NET 9 turns on for Windows,
/// the thread needs the debugger to leave the handler, and crashes the program if the debugger has detached.
/// </summary>
internal sealed class TrapPlaces
{
    private readonly HashSet<Place> places = [];

    public void Note(Callback callback)
    {
        var isTrap = callback.Kind is CallbackKind.Breakpoint or CallbackKind.StepComplete or CallbackKind.Break;
        if (OperatingSystem.IsWindows() && isTrap && PlaceOf(callback.Thread) is { } place)
            places.Add(place);
    }

    /// <summary>Whether any thread is still at one of these places. The process must be stopped.</summary>
    public bool HoldAnyThreadOf(CorProcess process) =>
        places.Count > 0 && process.Threads.Exists(thread => PlaceOf(thread) is { } place && places.Contains(place));

    private static Place? PlaceOf(CorThread thread)
    {
        try
        {
            var top = thread.Frames().FirstOrDefault();
            return top is null ? null : new Place(top.Function.Token, new CorCompiledCode(top).Position);
        }
        catch (CorDebugException)
        {
            return null; // Stubs and dynamic methods have no function.
        }
    }

    private sealed record Place(int Method, int Position);
}
