using System.Reflection.Metadata.Ecma335;
using AttachProxy.Debugger.Breakpoints;

namespace AttachProxy.Debugger.Control;

/// <summary>
/// Picks the thread that a pause shows. A program that has not reached its entry method yet is paused there.
/// </summary>
internal sealed class Pauser(ModuleTable modules, RuntimeBreakpoints runtimeBreakpoints)
{
    private bool attachedAtStart;
    private bool waiting;
    private CodeLocation? entry;

    public void OnAttached() => attachedAtStart = modules.All.Count <= 1;

    /// <summary>Returns the stop to report, or null if the pause is deferred until the entry method starts.</summary>
    public Stop? Pause(List<CorThread> threads, int preferredThread, int mainThread)
    {
        var started = threads.FindAll(thread => Frame.AllOf(thread, modules).Any());
        var inUserCode = started.FindAll(thread => Frame.AllOf(thread, modules).Any(frame => frame.IsUserCode));
        var candidates = inUserCode.Count > 0 ? inUserCode : started;
        if (candidates.Count == 0 || (attachedAtStart && modules.Entry is null && inUserCode.Count == 0))
        {
            waiting = true;
            OnLoaded();
            return null;
        }

        var chosen = candidates.Find(thread => thread.Id == preferredThread)
            ?? candidates.Find(thread => thread.Id == mainThread)
            ?? candidates[0];
        return new Stop("pause", chosen.Id);
    }

    public void OnLoaded()
    {
        if (!waiting || entry is not null || modules.Entry is not { Image: { } image } module)
            return;
        var first = FirstStatement(image);
        entry = new CodeLocation(module, first?.Method ?? image.EntryPoint, first?.Offset ?? 0);
        runtimeBreakpoints.Add(entry);
    }

    public bool IsWaitingAt(CodeLocation? location) => entry is not null && entry == location;

    public void Cancel()
    {
        if (entry is not null)
            runtimeBreakpoints.Remove(entry);
        (waiting, entry) = (false, null);
    }

    private static Statement? FirstStatement(AssemblyImage image)
    {
        if (image.Symbols is not { } symbols)
            return null;
        if (symbols.FirstStatement(image.EntryPoint) is { } first)
            return first;

        // The entry point of an async program is a generated stub that waits for the Main method of the same class.
        var program = image.Metadata.GetTypeDefinition(image.Method(image.EntryPoint).GetDeclaringType());
        foreach (var handle in program.GetMethods())
        {
            if (image.Metadata.MemberName(handle) is "Main" or "<Main>$")
                return symbols.FirstStatement(symbols.BodyOf(MetadataTokens.GetToken(handle)));
        }
        return null;
    }
}
