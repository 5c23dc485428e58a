using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace AttachProxy.Debugger.Breakpoints;

/// <summary>Where the user asked to stop. Two equal requests are the same breakpoint.</summary>
internal abstract record BreakpointRequest
{
    /// <summary>Returns the statements in the assembly at which this request should stop.</summary>
    public abstract List<Statement> Resolve(AssemblyImage image, Pdb symbols);

    /// <summary>Explains to the user why the request matches no statement in any of the given symbols.</summary>
    public abstract string ExplainMiss(List<Pdb> symbols);
}

internal sealed record LineRequest(string File, int Line, int? Column) : BreakpointRequest
{
    public override List<Statement> Resolve(AssemblyImage image, Pdb symbols)
    {
        var files = symbols.Files.Where(IsRequestedFile);
        return [.. files.SelectMany(file => LineResolver.Resolve(symbols.StatementsIn(file), Line, Column))];
    }

    public override string ExplainMiss(List<Pdb> symbols)
    {
        var name = LineResolver.FileName(File);
        var files = symbols.SelectMany(pdb => pdb.Files).ToList();
        if (files.Exists(IsRequestedFile))
            return $"{name} has no code at or after line {Line}. If it has changed since the build, rebuild.";
        if (files.Find(file => LineResolver.FileName(file) == name) is not { } namesake)
            return $"{name} is not in the build of any assembly loaded so far.";
        return $"{File} is not in the build, but {namesake} is. "
            + "If they are the same file, map one folder to the other with sourceFileMap.";
    }

    private bool IsRequestedFile(string built) => LineResolver.IsSameFile(built, File);
}

/// <summary>A breakpoint on every overload of a method. The name may include the type and the namespace.</summary>
internal sealed record FunctionRequest(string Name) : BreakpointRequest
{
    public override List<Statement> Resolve(AssemblyImage image, Pdb symbols)
    {
        var wanted = Name.Split('(')[0].Trim();
        var statements = new List<Statement>();
        foreach (var handle in image.Metadata.MethodDefinitions)
        {
            var token = MetadataTokens.GetToken(handle);
            if (symbols.FirstStatement(token) is not { } first || !SourceNames.Matches(image.MethodName(token), wanted))
                continue;
            // In a Release build, a method that begins with a loop first jumps to the loop's condition. Its first
            // statement runs on every iteration, so stop at offset 0 instead.
            var opensWithLoop = (ILOpCode)image.Code(token)[0] is ILOpCode.Br or ILOpCode.Br_s;
            statements.Add(opensWithLoop ? first with { Offset = 0 } : first);
        }
        return statements;
    }

    public override string ExplainMiss(List<Pdb> symbols) =>
        $"No assembly loaded so far has a method {Name} with symbols.";
}
