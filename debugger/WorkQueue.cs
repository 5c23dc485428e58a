namespace AttachProxy.Debugger;

/// <summary>
/// A queue of work for one thread. Only the main loop's thread touches debugging state, so that state needs no locks.
/// </summary>
internal sealed class WorkQueue
{
    private readonly Queue<Action> work = new();

    public void Post(Action action)
    {
        lock (work)
        {
            work.Enqueue(action);
            Monitor.Pulse(work);
        }
    }

    public Action Take()
    {
        lock (work)
        {
            while (work.Count == 0)
                Monitor.Wait(work);
            return work.Dequeue();
        }
    }
}
