namespace AttachProxy.Debugger.Stepping;

/// <summary>Remembers a frame while the program runs, so that the frame can be recognised at a later stop.</summary>
internal sealed class Call(Frame remembered, ModuleTable modules)
{
    private readonly int threadId = remembered.Thread.Id;
    private readonly nint stackAddress = remembered.StackAddress;

    /// <summary>Where the frame was when it was remembered.</summary>
    public CodeLocation Location { get; } = remembered.Location;

    public bool IsOnThreadOf(Frame frame) => frame.Thread.Id == threadId;

    public bool Is(Frame frame) =>
        IsOnThreadOf(frame) && frame.StackAddress == stackAddress && frame.Location.IsInMethodOf(Location);

    public bool HasReturnedTo(Frame frame) => IsOnThreadOf(frame) && frame.StackAddress > stackAddress;

    /// <summary>Finds the frame again. Returns null if the call has returned, or is suspended at an await.</summary>
    public Frame? Find()
    {
        if (modules.Process.Threads.Find(thread => thread.Id == threadId) is not { } thread)
            return null;
        var inItsPlace = Frame.AllOf(thread, modules).FirstOrDefault(frame => frame.StackAddress >= stackAddress);
        return inItsPlace is not null && Is(inItsPlace) ? inItsPlace : null;
    }
}
