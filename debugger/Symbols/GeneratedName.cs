namespace AttachProxy.Debugger.Symbols;

/// <summary>
/// A name that the C# compiler made up, of the form <c>&lt;Origin&gt;KindSuffix</c>: <c>&lt;Main&gt;d__2</c> is a
/// state machine, <c>&lt;total&gt;5__1</c> a hoisted local. The origin may itself be such a name.
/// </summary>
internal sealed record GeneratedName(string Origin, char Kind, string Suffix)
{
    public const char Lambda = 'b';
    public const char Closure = 'c';
    public const char StateMachine = 'd';
    public const char LocalFunction = 'g';
    public const char BackingField = 'k';
    public const char AnonymousTypeField = 'i';
    public const char PrimaryConstructorParameter = 'P';
    public const char This = '4';
    public const char HoistedLocal = '5';
    public const char HoistedClosure = '8';

    public static GeneratedName? Parse(string name)
    {
        if (!name.StartsWith('<'))
            return null;
        for (int i = 0, depth = 0; i < name.Length; i++)
        {
            if (name[i] == '<')
                depth++;
            if (name[i] != '>' || --depth > 0)
                continue;
            var (origin, rest) = (name[1..i], name[(i + 1)..]);
            return rest == "" ? new(origin, ' ', "") : new(origin, rest[0], rest[1..].TrimStart('_'));
        }
        return null;
    }
}
