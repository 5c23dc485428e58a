namespace AttachProxy.Debugger.Symbols;

/// <summary>The modules that the target has loaded.</summary>
internal sealed class ModuleTable
{
    private readonly List<LoadedModule> modules = [];
    private readonly Dictionary<nint, List<CorType>> typeArguments = [];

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

    /// <summary>The library frees no list of type arguments until the target ends, so each is asked for only once.</summary>
    public List<CorType> TypeArgumentsOf(CorType type)
    {
        if (typeArguments.TryGetValue(type.Address, out var known)) return known;
        var arguments = typeArguments[type.Address] = type.Arguments;
        arguments.ForEach(argument => argument.Keep());
        type.Keep(); // No other type may get its address.
        return arguments;
    }

    public LoadedModule? Find(CorModule native) => modules.Find(module => module.Native.Address == native.Address);
}
