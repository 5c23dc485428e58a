namespace AttachProxy.Debugger;

/// <summary>
/// A queue of work for one thread. All debugging state belongs to the main loop, so it needs no lock.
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
