using Capsule.Actors.Events;
using Capsule.Actors.Loop;
using Capsule.Actors.Settings;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Sending;

/// <summary>Sends raw frames that expect an answer, and waits for it. It lives on the station's thread.</summary>
internal sealed class Asker(RawSender sender, StationLoop loop, EventHub events) : IEventSink
{
    /// <summary>How many may wait at a time, for the wire or for their answers.</summary>
    public const int MaxWaiting = 4096;

    private readonly List<Ask> _waiting = [];

    public void Start(Ask ask, RequestTime requested)
    {
        if (_waiting.Count >= MaxWaiting)
        {
            ask.Answer.TrySetException(new IOException($"{MaxWaiting} questions wait already; await some of them"));
            return;
        }

        // It hears events only while there is something to hear them for.
        _waiting.Add(ask);
        if (_waiting.Count == 1)
        {
            events.Add(this);
        }

        var question = ask.IsAnswer is null
            ? new BareQuestion(ask.Timeout, Answered: line => End(ask, answer => answer.TrySetResult(line)))
            : new Question(ask.Timeout);
        ask.Withdraw =
            sender.Send(ask.Frame with { Question = question }, requested, (sent, at) => Sent(ask, sent, at));
    }

    /// <summary>Its caller has stopped waiting, so its frame must not go.</summary>
    public void Abandon(Ask ask, CancellationToken cause) => End(ask, answer => answer.TrySetCanceled(cause));

    public void Stop() => _waiting.ToList().ForEach(ask => Fail(ask, new IOException("the station is stopping")));

    public void OnEvent(StationEvent happened)
    {
        if (happened is not PacketReceived packet)
        {
            return;
        }

        // One packet answers one question, the oldest.
        for (var i = 0; i < _waiting.Count; i++)
        {
            if (_waiting[i] is { IsAnswer: not null } ask && ask.Frame.Port == packet.Port
                && packet.Stamp.Timestamp >= ask.WrittenAt && Offer(ask, packet))
            {
                return;
            }
        }
    }

    private bool Offer(Ask ask, PacketReceived packet)
    {
        try
        {
            using var call = new UserCallback("the test of a reply to AskAsync");
            return ask.IsAnswer!(packet) && End(ask, answer => answer.TrySetResult(packet));
        }
        catch (Exception error)
        {
            return Fail(ask, error);
        }
    }

    private void Sent(Ask ask, SendFinished sent, long writtenAt)
    {
        if (sent.State != SendState.Sent)
        {
            Fail(ask, new IOException($"the question was not sent: {sent.Reason}"));
        }
        else if (_waiting.Contains(ask))
        {
            ask.WrittenAt = writtenAt;
            ask.Deadline = loop.CreateDeadline(() => Fail(ask, new TimeoutException(
                $"port {sent.Port} gave no answer within {Quantities.Format(ask.Timeout)}; "
                + "check the device, or wait longer")));
            ask.Deadline.SetAfter(ask.Timeout);
        }
    }

    private bool Fail(Ask ask, Exception error) => End(ask, answer => answer.TrySetException(error));

    private bool End(Ask ask, Action<TaskCompletionSource<PortEvent>> complete)
    {
        if (!_waiting.Remove(ask))
        {
            return false;
        }

        if (_waiting.Count == 0)
        {
            events.Remove(this);
        }

        ask.Deadline?.Dispose();
        ask.Withdraw?.Invoke();
        complete(ask.Answer);
        return true;
    }
}

/// <summary>One raw question.</summary>
/// <param name="frame">What is sent.</param>
/// <param name="timeout">How long the answer may take, from the write.</param>
/// <param name="isAnswer">Tells the answer among the port's packets. Without it, the answer is the next line.</param>
internal sealed class Ask(RawFrame frame, TimeSpan timeout, Func<PacketReceived, bool>? isAnswer)
{
    public RawFrame Frame => frame;

    public TimeSpan Timeout => timeout;

    public Func<PacketReceived, bool>? IsAnswer => isAnswer;

    public TaskCompletionSource<PortEvent> Answer { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public long? WrittenAt { get; set; }

    public Deadline? Deadline { get; set; }

    public Action? Withdraw { get; set; }
}
