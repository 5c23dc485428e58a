using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using static System.Diagnostics.DebuggableAttribute;

namespace AttachProxy.Debugger.Symbols;

/// <summary>An assembly as it was built: its metadata and, if they can be found, its symbols.</summary>
internal sealed class AssemblyImage : IDisposable
{
    private readonly PEReader reader;

    private AssemblyImage(PEReader reader, string? folder, bool isInMemory)
    {
        this.reader = reader;
        Metadata = reader.GetMetadataReader(MetadataReaderOptions.None);
        var name = Metadata.IsAssembly ? Metadata.GetAssemblyDefinition().Name : Metadata.GetModuleDefinition().Name;
        Name = Metadata.GetString(name);
        // Hosts often copy plug-ins without their PDBs, so look in the build folder for those. If a program has no PDB
        // beside it, that is taken to be deliberate.
        var triesBuildFolder = isInMemory || EntryPoint == 0;
        (Symbols, SymbolFile, SymbolProblem) = SymbolSearch.In(reader, folder, triesBuildFolder);
    }

    public MetadataReader Metadata { get; }

    public string Name { get; }

    public Pdb? Symbols { get; private set; }

    /// <summary>Why a PDB that was found is not used.</summary>
    public string? SymbolProblem { get; }

    public string? SymbolFile { get; }

    /// <summary>
    /// Whether the assembly was published with ReadyToRun. Such code is optimised, even in a Debug build.
    /// </summary>
    public bool IsPrecompiled => reader.PEHeaders.CorHeader!.ManagedNativeHeaderDirectory.Size > 0;

    public bool IsDebugBuild =>
        Metadata.IsAssembly
        && Metadata.Attribute(EntityHandle.AssemblyDefinition, "Debuggable") is { RemainingBytes: >= 4 } arguments
        && ((DebuggingModes)arguments.ReadInt32()).HasFlag(DebuggingModes.DisableOptimizations);

    public Guid Id => Metadata.GetGuid(Metadata.GetModuleDefinition().Mvid);

    /// <summary>The token of the method that the runtime starts with, or zero in a library.</summary>
    public int EntryPoint => reader.PEHeaders.CorHeader!.EntryPointTokenOrRelativeVirtualAddress;

    /// <summary>The offset and the value of the PE header's time stamp, which tells one build from another.</summary>
    public (int Offset, int Value) Stamp =>
        (reader.PEHeaders.CoffHeaderStartOffset + 4, reader.PEHeaders.CoffHeader.TimeDateStamp);

    public static AssemblyImage Open(string path)
    {
        var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        return new(new PEReader(file), Path.GetDirectoryName(path), isInMemory: false);
    }

    /// <summary>
    /// Reads an image from the target's memory. The runtime keeps some images in file layout and maps others by
    /// section, so both layouts are tried.
    /// </summary>
    public static AssemblyImage FromMemory(byte[] bytes, string? programFolder)
    {
        try
        {
            return Read(PEStreamOptions.Default);
        }
        catch (Exception error) when (error is BadImageFormatException or InvalidOperationException)
        {
            return Read(PEStreamOptions.IsLoadedImage);
        }

        AssemblyImage Read(PEStreamOptions layout) =>
            new(new PEReader(new MemoryStream(bytes), layout), programFolder, isInMemory: true);
    }

    public MethodDefinition Method(int token) =>
        Metadata.GetMethodDefinition(MetadataTokens.MethodDefinitionHandle(token));

    public MethodBodyBlock Body(int method) => reader.GetMethodBody(Method(method).RelativeVirtualAddress);

    public byte[] Code(int method) => Body(method).GetILBytes()!;

    public List<Instruction> Instructions(int method) => Instruction.AllOf(Body(method));

    /// <summary>
    /// Uses the PDB that the program supplied when it loaded the assembly from memory. Returns false if it is not
    /// portable.
    /// </summary>
    public bool TryUseSymbols(byte[] pdb)
    {
        if (!pdb.AsSpan().StartsWith("BSJB"u8))
            return false; // Every portable PDB starts with "BSJB".
        Symbols = new Pdb(MetadataReaderProvider.FromPortablePdbStream(new MemoryStream(pdb)));
        return true;
    }

    public void Dispose()
    {
        Symbols?.Dispose();
        reader.Dispose();
    }
}
