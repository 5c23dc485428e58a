using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Text;

namespace AttachProxy.Debugger.Symbols;

/// <summary>A <c>using</c> directive. It names a namespace or a type, and may give that an alias.</summary>
internal sealed record Import(string? Alias, string? Namespace, EntityHandle Type)
{
    /// <summary>The directives that apply to a method, global ones included, innermost first.</summary>
    public static List<Import> Of(Pdb pdb, int method)
    {
        var reader = pdb.Reader;
        var imports = new List<Import>();
        var outermost = reader.GetLocalScopes(MetadataTokens.MethodDefinitionHandle(method)).FirstOrDefault();
        var handle = outermost.IsNil ? default : reader.GetLocalScope(outermost).ImportScope;
        for (; !handle.IsNil; handle = reader.GetImportScope(handle).Parent)
        {
            foreach (var import in reader.GetImportScope(handle).GetImports())
            {
                var alias = import.Alias.IsNil ? null : Text(import.Alias);
                if (import.Kind is ImportDefinitionKind.ImportNamespace or ImportDefinitionKind.AliasNamespace)
                    imports.Add(new(alias, Text(import.TargetNamespace), default));
                if (import.Kind is ImportDefinitionKind.ImportType or ImportDefinitionKind.AliasType)
                    imports.Add(new(alias, null, import.TargetType));
            }
        }
        return imports;

        string Text(BlobHandle blob) => Encoding.UTF8.GetString(reader.GetBlobBytes(blob));
    }
}
