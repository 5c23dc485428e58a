using System.Reflection.Metadata;
using AttachProxy.Debugger.Breakpoints;

namespace AttachProxy.Debugger.Stepping;

internal enum AwaitProgress
{
    None,

    /// <summary>The method being stepped is giving up its thread.</summary>
    Yielded,

    /// <summary>It has a thread again, perhaps another.</summary>
    Resumed,

    /// <summary>It has ended, and the method that awaited it carries on.</summary>
    Returned,
}

/// <summary>Follows one call of an async method across threads, by breakpoints where it yields and where it resumes.</summary>
internal sealed class AwaitFollower(TypeSystem types, RuntimeBreakpoints runtimeBreakpoints)
{
    private Watch? yields;
    private Watch? resume;
    private Watch? awaiter;
    private CorThread? thread;
    private nint stackAddress;

    /// <summary>Watches for all the ways in which the frame, if it is async, may leave its thread.</summary>
    public void WatchStatement(CorThread stepping, Frame frame)
    {
        // The new breakpoints go in before the old come out: one of them may have been hit, and not yet reported.
        var next = SetBreakpoints(
            frame.Module.Symbols!.Awaits(frame.Method).ConvertAll(point => frame.Location with { Offset = point.Yield })
        );
        Cancel();
        yields = next;
        WatchAwaiter(frame);
        if (next.Locations.Count == 0)
            return;
        thread = new CorThread(stepping.Query(InterfaceId.Unknown));
        thread.Keep();
        stackAddress = frame.StackAddress;
    }

    /// <summary>Watches the method that awaits the frame's task. False if no method of the user's does so yet.</summary>
    public bool WatchAwaiter(Frame frame)
    {
        if (StateMachine.Of(frame, types)?.Awaiter is not { } waiting || waiting.ResumePoints is not [_, ..] points)
            return false;
        awaiter = SetBreakpoints(points);
        awaiter.Call = KeptHandle(waiting.Identity);
        return true;
    }

    public AwaitProgress OnBreakpoint(CorThread hitBy, CodeLocation? location)
    {
        if (location is null || (yields ?? resume ?? awaiter) is null)
            return AwaitProgress.None;
        var frame = Frame.AllOf(hitBy, types.Modules).First();

        if (
            yields?.Locations.Contains(location) == true
            && hitBy.Id == thread!.Id
            && frame.StackAddress >= stackAddress
        )
        {
            WatchResume(frame, location);
            return AwaitProgress.Yielded;
        }
        if (resume?.Locations.Contains(location) == true)
        {
            resume.Call ??= KeptHandle(YieldingCall(location));
            if (location == resume.Locations[0] && IsSameCall(resume, frame))
                return AwaitProgress.Resumed;
        }
        return awaiter?.Locations.Contains(location) == true && IsSameCall(awaiter, frame)
            ? AwaitProgress.Returned
            : AwaitProgress.None;
    }

    public void Cancel()
    {
        ClearBreakpoints(ref yields);
        ClearBreakpoints(ref resume);
        ClearBreakpoints(ref awaiter);
        thread?.Release();
        thread = null;
    }

    private void WatchResume(Frame frame, CodeLocation yield)
    {
        ClearBreakpoints(ref yields);
        ClearBreakpoints(ref awaiter);
        stackAddress = frame.StackAddress;
        var offset = frame.Module.Symbols!.Awaits(frame.Method).Find(point => point.Yield == yield.Offset)!.Resume;
        List<CodeLocation> locations = [yield with { Offset = offset }];
        var call = StateMachine.Of(frame, types)?.Identity;
        if (call is null)
        {
            // A struct gets its task only as it first yields. Look again at the jump that then leaves the method.
            var code = frame.Module.Image!.Code(frame.Method);
            locations.Add(yield with { Offset = offset - (code[offset - 2] == (byte)ILOpCode.Leave_s ? 2 : 5) });
        }
        resume = SetBreakpoints(locations);
        resume.Call = KeptHandle(call);
    }

    private CorValue? YieldingCall(CodeLocation location)
    {
        var frame = Frame
            .AllOf(thread!, types.Modules)
            .FirstOrDefault(other => other.StackAddress == stackAddress && other.Method == location.Method);
        return frame is null ? null : StateMachine.Of(frame, types)?.Identity;
    }

    private static CorHandle? KeptHandle(CorValue? call)
    {
        var handle = call?.CreateHandle();
        handle?.Keep();
        return handle;
    }

    private bool IsSameCall(Watch watch, Frame frame) =>
        watch.Call is not null && watch.Call.PointerValue == StateMachine.Of(frame, types)?.Identity?.Location;

    private Watch SetBreakpoints(List<CodeLocation> locations)
    {
        locations.ForEach(runtimeBreakpoints.Add);
        return new Watch(locations);
    }

    private void ClearBreakpoints(ref Watch? watch)
    {
        watch?.Locations.ForEach(runtimeBreakpoints.Remove);
        watch?.Call?.Release();
        watch = null;
    }

    private sealed class Watch(List<CodeLocation> locations)
    {
        public List<CodeLocation> Locations => locations;

        /// <summary>A handle to the identity of the one call that matters, of all that may pass these locations.</summary>
        public CorHandle? Call { get; set; }
    }
}
