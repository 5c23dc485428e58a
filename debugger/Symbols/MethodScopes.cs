using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace AttachProxy.Debugger.Symbols;

internal sealed record LocalSlot(string Name, int Index, List<string> TupleNames);

internal sealed record LocalLiteral(string Name, BlobReader Signature);

/// <summary>The IL offsets at which an await suspends its method, and at which the method resumes.</summary>
internal sealed record AwaitPoint(int Yield, int Resume);

/// <summary>What a PDB knows about the inside of a method, beyond its lines.</summary>
internal static class MethodScopes
{
    private static readonly Guid HoistedScopesKind = new("6da9a61e-f8c7-4874-be62-68bc5630df71");
    private static readonly Guid TupleNamesKind = new("ed9fdf71-8879-4747-8ed3-fe5ede3ce710");
    private static readonly Guid AsyncSteppingKind = new("54fd2ac5-e925-401a-9c2a-f94f171072f8");

    /// <summary>The locals in scope at an offset, outermost first.</summary>
    public static List<LocalSlot> LocalsAt(this Pdb pdb, int method, int offset)
    {
        var locals = new List<LocalSlot>();
        foreach (var scope in ScopesAt(pdb, method, offset))
        {
            foreach (var handle in scope.GetLocalVariables())
            {
                var local = pdb.Reader.GetLocalVariable(handle);
                if (local.Attributes == LocalVariableAttributes.DebuggerHidden)
                    continue;
                locals.Add(new LocalSlot(pdb.Reader.GetString(local.Name), local.Index, TupleNames(pdb, handle)));
            }
        }
        return locals;
    }

    /// <summary>The constants that are in scope at an offset.</summary>
    public static List<LocalLiteral> ConstantsAt(this Pdb pdb, int method, int offset)
    {
        var constants = new List<LocalLiteral>();
        foreach (var scope in ScopesAt(pdb, method, offset))
        {
            foreach (var handle in scope.GetLocalConstants())
            {
                var constant = pdb.Reader.GetLocalConstant(handle);
                var signature = pdb.Reader.GetBlobReader(constant.Signature);
                constants.Add(new LocalLiteral(pdb.Reader.GetString(constant.Name), signature));
            }
        }
        return constants;
    }

    /// <summary>
    /// Whether a local that is stored in a state machine's field is in scope. Slots count from 1, as in the field's
    /// name.
    /// </summary>
    public static bool IsHoistedInScope(this Pdb pdb, int method, int slot, int offset)
    {
        var scopes = pdb.CustomInformation(method, HoistedScopesKind);
        if (slot < 1 || slot * 8 > scopes.Length)
            return true;
        scopes.Offset = (slot - 1) * 8;
        var start = scopes.ReadInt32();
        return offset >= start && offset < start + scopes.ReadInt32();
    }

    public static List<AwaitPoint> Awaits(this Pdb pdb, int method)
    {
        var awaits = new List<AwaitPoint>();
        var blob = pdb.CustomInformation(method, AsyncSteppingKind);
        if (blob.Length > 0)
            blob.ReadInt32(); // the catch handler
        while (blob.RemainingBytes > 0)
        {
            awaits.Add(new AwaitPoint(blob.ReadInt32(), blob.ReadInt32()));
            blob.ReadCompressedInteger(); // the method that resumes, which is always this one
        }
        return awaits;
    }

    private static List<string> TupleNames(Pdb pdb, LocalVariableHandle local)
    {
        var blob = pdb.CustomInformation(MetadataTokens.GetToken(local), TupleNamesKind);
        return blob.Length == 0 ? [] : [.. blob.ReadUTF8(blob.Length).Split('\0')];
    }

    private static List<LocalScope> ScopesAt(Pdb pdb, int method, int offset)
    {
        var scopes = new List<LocalScope>();
        foreach (var handle in pdb.Reader.GetLocalScopes(MetadataTokens.MethodDefinitionHandle(method)))
        {
            var scope = pdb.Reader.GetLocalScope(handle);
            if (offset >= scope.StartOffset && offset < scope.EndOffset)
                scopes.Add(scope);
        }
        return scopes;
    }
}
