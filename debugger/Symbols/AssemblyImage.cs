using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace AttachProxy.Debugger.Symbols;

/// <summary>An assembly as it was built: its metadata and, if they can be found, its symbols.</summary>
internal sealed class AssemblyImage : IDisposable
{
    private readonly PEReader reader;

    private AssemblyImage(PEReader reader, string? folder, bool isInMemory)
    {
        this.reader = reader;
        Metadata = reader.GetMetadataReader(MetadataReaderOptions.None);
        Name = Metadata.GetString(
            Metadata.IsAssembly ? Metadata.GetAssemblyDefinition().Name : Metadata.GetModuleDefinition().Name
        );
        // Hosts copy their plug-ins, often without the PDB. A program that lacks its own was left without it on purpose.
        (Symbols, SymbolFile, SymbolProblem) = SymbolSearch.In(
            reader,
            folder,
            triesBuildFolder: isInMemory || EntryPoint == 0
        );
    }

    public MetadataReader Metadata { get; }

    public string Name { get; }

    public Pdb? Symbols { get; private set; }

    /// <summary>Why a PDB that was found is not used.</summary>
    public string? SymbolProblem { get; }

    public string? SymbolFile { get; }

    /// <summary>Whether it was published with ReadyToRun. Such code is optimised, even that of a Debug build.</summary>
    public bool IsPrecompiled => reader.PEHeaders.CorHeader!.ManagedNativeHeaderDirectory.Size > 0;

    public Guid Id => Metadata.GetGuid(Metadata.GetModuleDefinition().Mvid);

    /// <summary>The token of the method that the runtime starts with, or zero in a library.</summary>
    public int EntryPoint => reader.PEHeaders.CorHeader!.EntryPointTokenOrRelativeVirtualAddress;

    /// <summary>Where the header holds the stamp that tells one build from another, and that stamp.</summary>
    public (int Offset, int Value) Stamp =>
        (reader.PEHeaders.CoffHeaderStartOffset + 4, reader.PEHeaders.CoffHeader.TimeDateStamp);

    public static AssemblyImage Open(string path) =>
        new(
            new PEReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete)),
            Path.GetDirectoryName(path),
            isInMemory: false
        );

    /// <summary>The runtime keeps some images as their files are, and lays others out by their sections.</summary>
    public static AssemblyImage FromMemory(byte[] bytes, string? programFolder)
    {
        try
        {
            return new(new PEReader(new MemoryStream(bytes)), programFolder, isInMemory: true);
        }
        catch (Exception error) when (error is BadImageFormatException or InvalidOperationException)
        {
            return new(
                new PEReader(new MemoryStream(bytes), PEStreamOptions.IsLoadedImage),
                programFolder,
                isInMemory: true
            );
        }
    }

    public MethodDefinition Method(int token) =>
        Metadata.GetMethodDefinition(MetadataTokens.MethodDefinitionHandle(token));

    public MethodBodyBlock Body(int method) => reader.GetMethodBody(Method(method).RelativeVirtualAddress);

    public byte[] Code(int method) => Body(method).GetILBytes()!;

    /// <summary>Whether a method has source lines, and is not marked as one for debuggers to pass over.</summary>
    public bool IsUserCode(int token)
    {
        if (Symbols is null || Symbols.FirstStatement(token) is null)
            return false;
        var written = Symbols.KickoffOf(token) ?? token;
        return !IsMarkedToSkip(MetadataTokens.EntityHandle(written))
            && !IsMarkedToSkip(Method(written).GetDeclaringType());
    }

    /// <summary>Whether a method is one that the compiler or the runtime puts between the calls that were written.</summary>
    public bool IsHiddenFromStack(int token) =>
        Symbols is not null
            ? Symbols.FirstStatement(token) is null && (token == EntryPoint || Symbols.BodyOf(token) != token)
            : this.MethodName(token).Split('.')
                is ["System", "Runtime", "CompilerServices" or "ExceptionServices" or "EH", ..]
                    or ["System", "Diagnostics", "Debugger", ..];

    /// <summary>Takes the PDB that a program gave the runtime along with an assembly that it loaded from memory.</summary>
    public bool TryUseSymbols(byte[] pdb)
    {
        if (!pdb.AsSpan().StartsWith("BSJB"u8))
            return false; // The mark of a portable PDB.
        Symbols = new Pdb(MetadataReaderProvider.FromPortablePdbStream(new MemoryStream(pdb)));
        return true;
    }

    public void Dispose()
    {
        Symbols?.Dispose();
        reader.Dispose();
    }

    // The compiler itself marks the stub of every async method as one to step through.
    private bool IsMarkedToSkip(EntityHandle owner) =>
        Metadata.HasAttribute(owner, "DebuggerHidden")
        || Metadata.HasAttribute(owner, "DebuggerNonUserCode")
        || (Metadata.HasAttribute(owner, "DebuggerStepThrough") && !Metadata.HasAttribute(owner, "AsyncStateMachine"));
}
