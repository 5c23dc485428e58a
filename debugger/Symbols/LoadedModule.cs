namespace AttachProxy.Debugger.Symbols;

/// <summary>A module in the target, joined to the image that it was loaded from.</summary>
internal sealed class LoadedModule : IDisposable
{
    private static int loadedSoFar;

    public LoadedModule(CorModule native, CorProcess process, string? programFolder)
    {
        Native = native;
        native.Keep();
        Process = process;
        Path = native.Name;
        Image = native.IsDynamic ? null : ReadImage(programFolder);
        SymbolProblem ??= Image?.SymbolProblem;
    }

    public CorModule Native { get; }

    public CorProcess Process { get; }

    /// <summary>Its place in the order of loading.</summary>
    public int Sequence { get; } = loadedSoFar++;

    public string Path { get; }

    public string Name => System.IO.Path.GetFileName(Path);

    /// <summary>Null for code that was emitted at run time, or whose file is gone or has changed.</summary>
    public AssemblyImage? Image { get; }

    public Pdb? Symbols => Image?.Symbols;

    public string? SymbolProblem { get; private set; }

    public string Id => Image?.Id.ToString() ?? Path;

    /// <summary>Whether the runtime can tell when a thread enters this module's code, which stepping in needs.</summary>
    public bool IsDebuggable { get; private set; }

    /// <summary>Why breakpoints may be missed and variables lost in it, and the cure. Null if its code is not optimised.</summary>
    public string? Limitation { get; private set; }

    /// <summary>Switches optimisation off, if it is not too late for that.</summary>
    public void MakeDebuggable()
    {
        const string effect = "so breakpoints may be missed and locals unavailable";
        if (Native.IsOptimized)
            Native.TryDisableOptimization();
        IsDebuggable = !Native.IsOptimized && Native.TryMarkAsUserCode();
        Limitation =
            Image!.IsPrecompiled
                ? $"{Name} was published with ReadyToRun, {effect}. Run the program with DOTNET_ReadyToRun=0, or publish it without PublishReadyToRun."
            : !IsDebuggable
                ? $"{Name} is optimised and was loaded before the debugger attached, {effect}. Catch the program as it starts, or use a Debug build."
            : null;
    }

    public void Dispose()
    {
        Image?.Dispose();
        Native.Release();
    }

    private AssemblyImage? ReadImage(string? programFolder)
    {
        try
        {
            if (Native.IsInMemory)
                return AssemblyImage.FromMemory(Process.ReadMemory(Native.BaseAddress, Native.Size), programFolder);

            var image = AssemblyImage.Open(Path);
            if (image.Symbols is null)
                return image;
            var (offset, stamp) = image.Stamp;
            if (BitConverter.ToInt32(Process.ReadMemory(Native.BaseAddress + offset, sizeof(int))) == stamp)
                return image;
            image.Dispose();
            SymbolProblem = "it was rebuilt after the target loaded it. Restart the target";
        }
        catch (Exception error)
            when (error
                    is IOException
                        or UnauthorizedAccessException
                        or BadImageFormatException
                        or ArgumentException
                        or CorDebugException
            )
        {
            SymbolProblem = "its file cannot be read. Restore the file and restart the target";
        }
        return null;
    }
}
