namespace AttachProxy.Debugger.Interop;

/// <summary>
/// Counts how often the target has run or been written to. Each time, all ICorDebug frames and values become stale.
/// </summary>
internal static class Refreshed
{
    public static int Generation { get; private set; }

    public static void ExpireAll() => Generation++;
}

/// <summary>Something read from the target, and read again when it is next used after the target has changed.</summary>
internal sealed class Refreshed<T>(Func<T> fetch)
{
    private (T Value, int Generation)? last;

    public Refreshed(T current, Func<T> fetch)
        : this(fetch) => last = (current, Refreshed.Generation);

    public T Value
    {
        get
        {
            if (last?.Generation != Refreshed.Generation)
                last = (fetch(), Refreshed.Generation);
            return last.Value.Value;
        }
    }
}
