namespace AttachProxy.Debugger.Symbols;

/// <summary>The modules that the target has loaded.</summary>
internal sealed class ModuleTable
{
    private readonly List<LoadedModule> modules = [];
    private LoadedModule? core;

    public IReadOnlyList<LoadedModule> All => modules;

    /// <summary>The program's own assembly: the first to be loaded that has an entry point.</summary>
    public LoadedModule? Entry { get; private set; }

    /// <summary>System.Private.CoreLib.</summary>
    public LoadedModule Core => core ??= FindCore();

    public CorProcess Process => Core.Process;

    public void Add(LoadedModule module)
    {
        modules.Add(module);
        if (module.Image is { EntryPoint: not 0 })
            Entry ??= module;
    }

    public void Remove(LoadedModule module)
    {
        modules.Remove(module);
        if (Entry == module)
            Entry = null;
        module.Dispose();
    }

    /// <summary>
    /// Finds a module by its base address. Before .NET 9, the debugging library creates a second module object for a
    /// type that it found by handle, so comparing the objects is not enough.
    /// </summary>
    public LoadedModule? At(nint baseAddress) =>
        baseAddress == 0 ? null : modules.Find(module => module.Native.BaseAddress == baseAddress);

    public LoadedModule? Find(CorModule native) => modules.Find(module => module.Native.Address == native.Address);

    private LoadedModule FindCore()
    {
        const string name = "System.Private.CoreLib";
        const string problem = $"The target's {name}.dll cannot be read. Restore the file and restart the target.";
        return modules.Find(module => module.Image?.Name == name) ?? throw new DebuggerException(problem);
    }
}
