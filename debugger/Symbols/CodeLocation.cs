namespace AttachProxy.Debugger.Symbols;

/// <summary>
/// An offset into the IL of a method. If an assembly is loaded twice, each copy has its own locations.
/// </summary>
internal sealed record CodeLocation(LoadedModule Module, int Method, int Offset)
{
    public const int UnknownOffset = -1;

    public string MethodName => $"{Module.Image?.MethodName(Method) ?? Module.Name + ".UnknownMethod"}()";

    public Statement? Statement => Offset == UnknownOffset ? null : Module.Symbols?.StatementAt(Method, Offset);

    public bool IsUserCode => Module.IsUserMethod(Method);

    public bool IsInMethodOf(CodeLocation other) => Module == other.Module && Method == other.Method;

    /// <summary>Another place in the same method.</summary>
    public CodeLocation At(int offset) => this with { Offset = offset };
}
