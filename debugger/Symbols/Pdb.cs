using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace AttachProxy.Debugger.Symbols;

/// <summary>A sequence point that has source: where its IL starts, and the text that it was compiled from.</summary>
internal sealed record Statement(int Method, int Offset, string File, int Line, int Column, int EndLine, int EndColumn)
{
    public long Start => Position(Line, Column);

    public long End => Position(EndLine, EndColumn);

    public bool HasSameSource(Statement other) => Start == other.Start && End == other.End && File == other.File;

    public static long Position(int line, int column) => ((long)line << 32) + column;
}

/// <summary>The IL range of one sequence point. <c>End</c> is null for the last range in a method.</summary>
/// <param name="IsHidden">Whether the range is code that the compiler added, which has no source.</param>
internal sealed record CodeRange(int Start, int? End, bool IsHidden)
{
    public bool Contains(int offset) => offset >= Start && !(offset >= End);
}

/// <summary>Reads source lines from a portable PDB. Methods are identified by their metadata tokens.</summary>
internal sealed class Pdb(MetadataReaderProvider provider) : IDisposable
{
    private Dictionary<string, int>? documents;
    private Dictionary<int, int>? stateMachines;

    public MetadataReader Reader { get; } = provider.GetMetadataReader();

    public IEnumerable<string> Files => Documents.Keys;

    private Dictionary<string, int> Documents => documents ??= ReadDocuments();

    public List<Statement> StatementsIn(string file)
    {
        var document = MetadataTokens.DocumentHandle(Documents[file]);
        var statements = new List<Statement>();
        foreach (var handle in Reader.MethodDebugInformation)
        {
            var method = Reader.GetMethodDebugInformation(handle);
            // A method that spans several files has a nil Document, so it has to be searched too.
            if (!method.Document.IsNil && method.Document != document)
                continue;
            foreach (var point in method.GetSequencePoints())
            {
                if (!point.IsHidden && point.Document == document)
                    statements.Add(ToStatement(MetadataTokens.GetToken(handle.ToDefinitionHandle()), point, file));
            }
        }
        return statements;
    }

    /// <summary>Returns a method's statements in IL order.</summary>
    public IEnumerable<Statement> StatementsOf(int method)
    {
        foreach (var point in Method(method).GetSequencePoints())
        {
            if (!point.IsHidden)
                yield return ToStatement(method, point);
        }
    }

    public Statement? FirstStatement(int method) => StatementsOf(method).FirstOrDefault();

    /// <summary>The statement that comes next in the same method, both in its code and in its source.</summary>
    public Statement? StatementAfter(Statement statement) =>
        StatementsOf(statement.Method)
            .FirstOrDefault(next => next.Offset > statement.Offset && next.Start > statement.Start);

    /// <summary>The statement to show for an offset: the last that starts at or before it, or else the first.</summary>
    public Statement? StatementAt(int method, int offset)
    {
        SequencePoint found = default;
        foreach (var point in Method(method).GetSequencePoints())
        {
            if (point.Offset > offset)
                break;
            if (!point.IsHidden)
                found = point;
        }
        return found.Document.IsNil ? FirstStatement(method) : ToStatement(method, found);
    }

    public CodeRange RangeAt(int method, int offset)
    {
        var (start, hidden) = (0, true);
        foreach (var point in Method(method).GetSequencePoints())
        {
            if (point.Offset > offset)
                return new CodeRange(start, point.Offset, hidden);
            (start, hidden) = (point.Offset, point.IsHidden);
        }
        return new CodeRange(start, null, hidden);
    }

    /// <summary>For the MoveNext of an async method or iterator, returns the original method. Otherwise null.</summary>
    public int? KickoffOf(int method) =>
        Method(method).GetStateMachineKickoffMethod() is { IsNil: false } kickoff
            ? MetadataTokens.GetToken(kickoff)
            : null;

    /// <summary>
    /// Returns the method that holds a method's lines: MoveNext for an async method or iterator, else the method
    /// itself.
    /// </summary>
    public int BodyOf(int method) => (stateMachines ??= ReadStateMachines()).GetValueOrDefault(method, method);

    /// <summary>The custom debug information of one kind about a method or a local; empty if there is none.</summary>
    public BlobReader CustomInformation(int token, Guid kind)
    {
        foreach (var handle in Reader.GetCustomDebugInformation(MetadataTokens.EntityHandle(token)))
        {
            var information = Reader.GetCustomDebugInformation(handle);
            if (Reader.GetGuid(information.Kind) == kind)
                return Reader.GetBlobReader(information.Value);
        }
        return default;
    }

    public void Dispose() => provider.Dispose();

    private MethodDebugInformation Method(int token) =>
        Reader.GetMethodDebugInformation(MetadataTokens.MethodDefinitionHandle(token));

    private string FileOf(DocumentHandle document) => Reader.GetString(Reader.GetDocument(document).Name);

    private Statement ToStatement(int method, SequencePoint point, string? file = null)
    {
        file ??= FileOf(point.Document);
        return new(method, point.Offset, file, point.StartLine, point.StartColumn, point.EndLine, point.EndColumn);
    }

    private Dictionary<int, int> ReadStateMachines()
    {
        var bodies = new Dictionary<int, int>();
        foreach (var handle in Reader.MethodDebugInformation)
        {
            var body = MetadataTokens.GetToken(handle.ToDefinitionHandle());
            if (KickoffOf(body) is { } kickoff)
                bodies[kickoff] = body;
        }
        return bodies;
    }

    private Dictionary<string, int> ReadDocuments()
    {
        var rows = new Dictionary<string, int>();
        foreach (var document in Reader.Documents)
            rows[FileOf(document)] = MetadataTokens.GetRowNumber(document);
        return rows;
    }
}
