using System.Reflection.Metadata;
using AttachProxy.Debugger.Awaiting;

namespace AttachProxy.Debugger.Stepping;

/// <summary>
/// Captures what calls return during a step. A result exists only in a register at the moment of return, so each call
/// gets a breakpoint at the instruction that it returns to. The runtime cannot read a struct or the result of a runtime
/// async await there. A Debug build stores those in a local, so they are read from that local.
/// </summary>
internal sealed class ReturnWatcher(TypeSystem types, ReturnValues results)
{
    private const string Await = "await";

    // In a recursion, or in code that other threads run, the breakpoints could be hit millions of times.
    private const int MaxHitsByOtherCalls = 50;

    private readonly List<CorBreakpoint> breakpoints = [];
    private Call? watched;
    private int hitsByOtherCalls;
    private (string Method, Func<Value> Read)? leaving;

    /// <summary>Watches the calls that a frame has yet to make in its statement.</summary>
    public void WatchCalls(Frame frame, CodeRange range)
    {
        if (!Restart(frame))
            return;
        var code = new CorCompiledCode(frame.Native);
        foreach (var call in CallsIn(frame, range))
        {
            if (code.ReturnPositionOf(call.Offset) is { } position && position != code.Position)
                TryKeep(() => code.CreateBreakpoint(position));
        }
        foreach (var each in AwaitsWithResultIn(frame).Where(each => range.Contains(each.Offset)))
            TryKeep(() => frame.Native.Function.CreateBreakpoint(each.End));
    }

    /// <summary>Watches for the frame's own return, to capture a struct that it returns.</summary>
    public void WatchExit(Frame frame)
    {
        if (Restart(frame) && ExitOf(frame) is { } exit)
            TryKeep(() => frame.Native.Function.CreateBreakpoint(exit.Offset));
    }

    public void OnBreakpoint(Frame frame)
    {
        if (watched is null)
            return;
        if (watched.Is(frame))
        {
            Collect(frame);
            NoteExit(frame);
        }
        else if (++hitsByOtherCalls > MaxHitsByOtherCalls)
        {
            Cancel();
        }
    }

    /// <summary>Records the result of a call that has just returned to the frame, if there is such a call.</summary>
    public void Collect(Frame frame)
    {
        if (!frame.Module.IsDebuggable)
            return;
        if (leaving is var (method, read) && watched?.HasReturnedTo(frame) == true)
            results.Add(frame, frame.Offset, method, read);

        var code = new CorCompiledCode(frame.Native);
        var calls = CallsIn(frame, frame.Module.Symbols!.RangeAt(frame.Method, frame.OffsetOfCall));
        foreach (var call in calls)
        {
            if (code.ResultOf(call.Offset) is not { } result)
                continue;
            var isOwnCall = watched?.Is(frame) == true;
            var mayBeLast = !isOwnCall || !calls.Exists(later => later.Offset > call.Offset && IsUnreadable(later));
            results.Add(frame, call.Offset, NameOf(call, frame), Preserve(() => result), mayBeLast);
        }

        if (AwaitsWithResultIn(frame).Find(each => each.End == frame.Offset) is { } ended && frame.IsExactlyAtOffset)
            results.Add(frame, ended.Offset, Await, Preserve(() => frame.Native.Local(ended.ResultLocal!.Value)));

        bool IsUnreadable(Instruction call) =>
            code.ReturnPositionOf(call.Offset) is null && MethodOf(call, frame)?.Type.FullName != "System.Void";
    }

    public void Cancel()
    {
        foreach (var breakpoint in breakpoints)
        {
            breakpoint.Deactivate();
            breakpoint.Release();
        }
        breakpoints.Clear();
        (watched, hitsByOtherCalls, leaving) = (null, 0, null);
    }

    private bool Restart(Frame frame)
    {
        Cancel();
        if (!frame.IsUserCode || !frame.Module.IsDebuggable)
            return false;
        watched = new Call(frame, types.Modules);
        NoteExit(frame);
        return true;
    }

    private void TryKeep(Func<CorBreakpoint> create)
    {
        try
        {
            var breakpoint = create();
            breakpoint.Keep();
            breakpoints.Add(breakpoint);
        }
        catch (CorDebugException)
        {
            // A Release build may have no place to stop there. The step matters more than the result.
        }
    }

    private void NoteExit(Frame frame)
    {
        if (ExitOf(frame) is { LoadedLocal: { } slot } exit && exit.Offset == frame.Offset)
            leaving = (frame.Module.Image!.MethodName(frame.Method), Preserve(() => frame.Native.Local(slot)));
    }

    // If the method returns a struct from a local, this finds the instruction that loads that local.
    private Instruction? ExitOf(Frame frame)
    {
        if (types.MethodOf(frame)?.Type is not { IsValueType: true } type || RuntimeAsync.IsMethod(frame.Location))
            return null;
        var isPrimitive =
            type.FullName.Split('.') is ["System", var name] && Enum.IsDefined(typeof(PrimitiveTypeCode), name);
        if (isPrimitive || type.IsEnum)
            return null;
        var instructions = frame.Module.Image!.Instructions(frame.Method);
        return instructions is [.., { LoadedLocal: not null } load, { Code: ILOpCode.Ret }] ? load : null;
    }

    private static List<RuntimeAwait> AwaitsWithResultIn(Frame frame) =>
        RuntimeAsync.AwaitsIn(frame.Location).FindAll(each => each.ResultLocal is not null);

    private static List<Instruction> CallsIn(Frame frame, CodeRange range)
    {
        var image = frame.Module.Image!;
        var calls = image.Instructions(frame.Method).FindAll(each => each.IsCall && range.Contains(each.Offset));
        // With runtime async, the runtime merges an await with the call before it, so that call returns no task.
        var awaits = RuntimeAsync.AwaitsIn(frame.Location);
        calls.RemoveAll(call => awaits.Exists(each => each.Offset == call.Offset || each.Offset == call.End));
        return calls.FindAll(call => IsOfInterest(image.Metadata.MemberName(call.Member)));

        // Of the calls that the compiler adds, only GetResult is of interest, because it gives the result of an await.
        bool IsOfInterest(string method) =>
            range.IsHidden
                ? method == "GetResult"
                : method is not ("GetAwaiter" or "ConfigureAwait" or "get_IsCompleted" or "ToStringAndClear");
    }

    private string NameOf(Instruction call, Frame frame)
    {
        if (frame.Module.Symbols!.RangeAt(frame.Method, call.Offset).IsHidden)
            return Await;
        var method = MethodOf(call, frame);
        return method?.Owner.Module?.Image?.MethodName(method.Token)
            ?? frame.Module.Image!.Metadata.MemberName(call.Member);
    }

    private Method? MethodOf(Instruction call, Frame frame) => types.MethodOf(frame)?.Context.Method(call.Member);

    private Func<Value> Preserve(Func<CorValue> find) => results.Preserve(new Storage(types, find).Read());
}
