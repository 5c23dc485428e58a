namespace AttachProxy.Debugger.Symbols;

/// <summary>The modules that the target has loaded.</summary>
internal sealed class ModuleTable
{
    private readonly List<LoadedModule> modules = [];

    public IReadOnlyList<LoadedModule> All => modules;

    /// <summary>The program's own assembly: the first to be loaded that has an entry point.</summary>
    public LoadedModule? Entry { get; private set; }

    public void Add(LoadedModule module)
    {
        modules.Add(module);
        if (module.Image is { EntryPoint: not 0 }) Entry ??= module;
    }

    public void Remove(LoadedModule module)
    {
        modules.Remove(module);
        if (Entry == module) Entry = null;
        module.Dispose();
    }

    public LoadedModule? Find(CorModule native) => modules.Find(module => module.Native.Address == native.Address);
}
