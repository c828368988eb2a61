using Capsule.Actors.Requests;
using Capsule.Actors.Sending;
using Capsule.Protocol;

namespace Capsule.Actors;

// Sends that wait for an answer. Unlike a send, each gives a value, and so throws when there is none.
public sealed partial class Station
{
    private static readonly TimeSpan LongestAsk = TimeSpan.FromDays(30);

    /// <summary>Sends a packet, and gives the first reply that the port reads after it was written.</summary>
    /// <param name="port">The name of the port.</param>
    /// <param name="request">The question.</param>
    /// <param name="matches">Tells its reply from others. It runs on the station's thread, and must not block.</param>
    /// <param name="timeout">How long the reply may take after the write; two seconds if left out.</param>
    /// <param name="cancellationToken">Ends the wait, and takes the question back if it has not left.</param>
    /// <exception cref="IOException">The question was not sent, or the station stopped.</exception>
    /// <exception cref="TimeoutException">No reply came in time.</exception>
    public async Task<TReply> AskAsync<TRequest, TReply>(
        string port,
        TRequest request,
        Func<TReply, bool>? matches = null,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default)
        where TRequest : IPacket<TRequest>
        where TReply : IPacket<TReply>
    {
        TReply? reply = default;
        var frame = new RawFrame(port, TRequest.PacketId, PacketBytes.Of(request), Ref: null);
        await AskAsync(frame, timeout, IsReply, cancellationToken).ConfigureAwait(false);
        return reply!;

        bool IsReply(PacketReceived packet) =>
            packet.FrameId == TReply.PacketId && TReply.PacketLength.Allows(packet.Payload.Length)
            && TReply.TryRead(packet.Payload.Span, out reply) && (matches?.Invoke(reply) ?? true);
    }

    /// <summary>
    /// Sends a line to a <c>lines</c> port, and gives the line that answers it. An echo is no answer, nor is a line
    /// that has a packet's prefix or keys. A port asks one such question at a time.
    /// </summary>
    /// <param name="port">The name of the port.</param>
    /// <param name="text">The question, without its line end.</param>
    /// <param name="timeout">How long the answer may take after the write; two seconds if left out.</param>
    /// <param name="cancellationToken">Ends the wait, and takes the question back if it has not left.</param>
    /// <exception cref="IOException">The question was not sent, or the station stopped.</exception>
    /// <exception cref="TimeoutException">No answer came in time.</exception>
    public async Task<string> QueryAsync(
        string port, string text, TimeSpan? timeout = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(port);
        ArgumentNullException.ThrowIfNull(text);
        var frame = RawFrame.OfText(port, text, reference: null);
        var answer = await AskAsync(frame, timeout, isAnswer: null, cancellationToken).ConfigureAwait(false);
        return ((TextReceived)answer).Text;
    }

    private async Task<PortEvent> AskAsync(
        RawFrame frame, TimeSpan? timeout, Func<PacketReceived, bool>? isAnswer, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(frame.Port, "port");
        if (timeout <= TimeSpan.Zero || timeout > LongestAsk)
        {
            throw new ArgumentOutOfRangeException(nameof(timeout), timeout, "Give more than zero, and up to 30 days.");
        }

        cancellationToken.ThrowIfCancellationRequested();
        var (ask, requested) = (new Ask(frame, timeout ?? RawFrame.DefaultTimeout, isAnswer), Now());
        if (!_requests.TryPost(() => _asker.Start(ask, requested), isEmergency: false))
        {
            throw new IOException(RequestQueue.TooMany);
        }

        using (cancellationToken.Register(() => Loop.Post(() => _asker.Abandon(ask, cancellationToken))))
        {
            return await Followed(ask.Answer.Task, "a question to", frame.Port).ConfigureAwait(false);
        }
    }
}
