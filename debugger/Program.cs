using System.Runtime.InteropServices;
using AttachProxy.Debugger.Dap;

namespace AttachProxy.Debugger;

/// <summary>
/// A debug adapter on standard input and output. A target whose debugger vanishes hangs for ever, so every way of
/// ending leads to <see cref="End"/>, which detaches first.
/// </summary>
internal sealed class Program
{
    private const int AnswerWithinMilliseconds = 700;
    private const int LookEveryMilliseconds = 100;

    private readonly WorkQueue loop = new();
    private readonly Connection connection = new(StandardStreams.OpenInput(), StandardStreams.OpenOutput());
    private readonly Session session;
    private Request? unanswered;

    private Program() => session = new Session(connection, loop);

    private static void Main() => new Program().Run();

    private void Run()
    {
        Background.OnError = OnError;
        using var interrupt = EndOn(PosixSignal.SIGINT);
        using var terminate = EndOn(PosixSignal.SIGTERM);
        using var hangUp = EndOn(PosixSignal.SIGHUP);
        using var quit = EndOn(PosixSignal.SIGQUIT);
        connection.Start(OnRequest, RequestEnd);
        Linux.OnOutputClosed(() => RequestEnd(null));
        Background.Run(WarmUp.Run);

        while (true)
        {
            var work = loop.Take();
            try
            {
                work();
            }
            catch (Exception error)
            {
                End(Describe(error));
            }
        }
    }

    private void OnRequest(Request request)
    {
        if (request.Command is not ("disconnect" or "terminate"))
        {
            loop.Post(() => session.Handle(request));
        }
        else if (Interlocked.CompareExchange(ref unanswered, request, null) is null)
        {
            RequestEnd(null);
        }
        else
        {
            connection.Respond(request);
        }
    }

    private void OnError(Exception error) => RequestEnd(Describe(error));

    private PosixSignalRegistration EndOn(PosixSignal signal) => PosixSignalRegistration.Create(signal, OnSignal);

    private void OnSignal(PosixSignalContext context)
    {
        context.Cancel = true;
        RequestEnd(null);
    }

    private void RequestEnd(string? failure)
    {
        session.PrepareToDetach();
        loop.Post(() => End(failure));
        Background.Run(() => ExitWhenTargetEnds(failure));
    }

    // The main loop may be stuck because the target has just died, or because the detach has to wait: the target is
    // suspended, as by Ctrl-Z, or is inside a call that cannot be aborted. So this thread answers the client in time,
    // and exits if the target ends.
    private void ExitWhenTargetEnds(string? failure)
    {
        var waited = 0L;
        do
        {
            Thread.Sleep(LookEveryMilliseconds);
            waited += LookEveryMilliseconds;
            if (waited >= AnswerWithinMilliseconds)
                Answer();
        } while (!session.HasTargetEnded);
        Exit(failure);
    }

    private void End(string? failure)
    {
        try
        {
            session.Detach();
        }
        finally
        {
            Exit(failure);
        }
    }

    private void Exit(string? failure)
    {
        lock (connection)
        {
            if (failure is not null)
                session.Notice(failure);
            connection.SendEvent("terminated");
            Answer();
            connection.Flush();
            Environment.Exit(failure is null ? 0 : 1);
        }
    }

    private void Answer()
    {
        if (Interlocked.Exchange(ref unanswered, null) is { } request)
            connection.Respond(request);
    }

    private static string Describe(Exception error) =>
        "The built-in debugger has detached after an error of its own, and the target runs on. "
        + $"{error.GetType().Name}: {error.Message}";
}
