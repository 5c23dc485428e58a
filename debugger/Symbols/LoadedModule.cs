namespace AttachProxy.Debugger.Symbols;

/// <summary>A module in the target, together with the image that it was loaded from.</summary>
internal sealed class LoadedModule : IDisposable
{
    private static int loadedSoFar;

    private readonly bool justMyCode;
    private bool isUsersOwn;
    private bool hasBreakpoint;

    /// <param name="justMyCode">False makes all code that has symbols count as the user's.</param>
    public LoadedModule(CorModule native, CorProcess process, string? programFolder, bool justMyCode)
    {
        this.justMyCode = justMyCode;
        Native = native;
        native.Keep();
        Process = process;
        Path = native.Name;
        Image = native.IsDynamic ? null : ReadImage(programFolder);
        SymbolProblem ??= Image?.SymbolProblem;
    }

    public CorModule Native { get; }

    public CorProcess Process { get; }

    /// <summary>The module's position in the order of loading.</summary>
    public int Sequence { get; } = loadedSoFar++;

    public string Path { get; }

    public string Name => System.IO.Path.GetFileName(Path);

    /// <summary>Null for code that was emitted at run time, or whose file is gone or has changed.</summary>
    public AssemblyImage? Image { get; }

    public Pdb? Symbols => Image?.Symbols;

    public string? SymbolProblem { get; private set; }

    public string Id => Image?.Id.ToString() ?? Path;

    /// <summary>
    /// Whether the module's code is unoptimised. Only then can the runtime tell when a thread enters the module.
    /// </summary>
    public bool IsDebuggable { get; private set; }

    /// <summary>Whether steps and exceptions stop in this module.</summary>
    public bool IsUserCode => isUsersOwn || hasBreakpoint;

    /// <summary>A package counts as the user's code while the user has a breakpoint in it.</summary>
    public bool HasBreakpoint
    {
        get => hasBreakpoint;
        set
        {
            var wasUserCode = IsUserCode;
            hasBreakpoint = value;
            if (IsUserCode != wasUserCode)
                Native.TryMarkAsUserCode(IsUserCode);
        }
    }

    /// <summary>
    /// Tells the user why breakpoints may be missed and locals unavailable, and what to do. Null if the module is not
    /// optimised.
    /// </summary>
    public string? Limitation { get; private set; }

    /// <summary>
    /// Decides whether the module is the user's code, and switches optimisation off if it is not too late for that.
    /// </summary>
    public void MakeDebuggable()
    {
        if (Native.IsOptimized)
            Native.TryDisableOptimization();
        isUsersOwn = !justMyCode || Ownership.IsUsers(Image!, Symbols!, Native.IsInMemory ? null : Path);
        IsDebuggable = !Native.IsOptimized && Native.TryMarkAsUserCode(IsUserCode);
        Limitation = DescribeLimitation();
    }

    /// <summary>Whether a method is the user's, has source lines, and is not marked as one to pass over.</summary>
    public bool IsUserMethod(int method) =>
        IsUserCode
        && Symbols?.FirstStatement(method) is not null
        && !Image!.IsMarked(method, "DebuggerHidden")
        && !Image!.IsMarked(method, "DebuggerStepThrough")
        && !(justMyCode && Image!.IsMarked(method, "DebuggerNonUserCode"));

    public void Dispose()
    {
        Image?.Dispose();
        Native.Release();
    }

    private string? DescribeLimitation()
    {
        const string effect = "so breakpoints may be missed and locals unavailable";
        if (Image!.IsPrecompiled)
        {
            return $"{Name} was published with ReadyToRun, {effect}. "
                + "Run the program with DOTNET_ReadyToRun=0, or publish it without PublishReadyToRun.";
        }
        if (IsDebuggable)
            return null;
        return $"{Name} is optimised and was loaded before the debugger attached, {effect}. "
            + "Catch the program as it starts, or use a Debug build.";
    }

    private AssemblyImage? ReadImage(string? programFolder)
    {
        try
        {
            if (Native.IsInMemory)
                return AssemblyImage.FromMemory(Process.ReadMemory(Native.BaseAddress, Native.Size), programFolder);

            var image = AssemblyImage.Open(Path);
            if (image.Symbols is null || IsLoadedBuild(image))
                return image;
            image.Dispose();
            SymbolProblem = "it was rebuilt after the target loaded it. Restart the target";
        }
        catch (Exception error) when (IsUnreadable(error))
        {
            SymbolProblem = "its file cannot be read. Restore the file and restart the target";
        }
        return null;
    }

    private bool IsLoadedBuild(AssemblyImage image)
    {
        var (offset, stamp) = image.Stamp;
        return BitConverter.ToInt32(Process.ReadMemory(Native.BaseAddress + offset, sizeof(int))) == stamp;
    }

    private static bool IsUnreadable(Exception error) =>
        error
            is IOException
                or UnauthorizedAccessException
                or BadImageFormatException
                or ArgumentException
                or CorDebugException;
}
