using Capsule.Actors.Sending;
using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors;

// Raw sends and commands. None of these throws for what happens to a frame: that is the result.
public sealed partial class Station
{
    // Requests on their way to the station's thread, which only a caller that never awaits can pile up.
    private const int MaxRequestsInTransit = 65536;
    private const string TooManyRequests =
        "requests come faster than the station can take them; await some before making more";

    private int _inTransit;

    /// <summary>Sends one frame. To a port that is not open it is refused, and never goes out later.</summary>
    /// <param name="port">The name of the port.</param>
    /// <param name="id">The frame's id.</param>
    /// <param name="payload">At most 255 bytes. They are copied.</param>
    /// <param name="reference">A tag of yours, which comes back on the <see cref="SendFinished"/> event.</param>
    public async Task<SendResult> SendAsync(
        string port, byte id, ReadOnlyMemory<byte> payload, string? reference = null)
    {
        var finished = await SendFrameAsync(port, id, payload.ToArray(), reference).ConfigureAwait(false);
        return new SendResult(finished.State, finished.Reason);
    }

    /// <summary>Sends one packet. To a port that is not open it is refused, and never goes out later.</summary>
    public Task<SendResult> SendAsync<T>(string port, T packet, string? reference = null)
        where T : IPacket<T> => SendAsync(port, T.PacketId, PacketBytes.Of(packet), reference);

    /// <summary>Requests a command that takes no arguments, and gives its final event.</summary>
    /// <param name="name">The command's name.</param>
    /// <param name="confirm">Must be true for a hazardous command.</param>
    public Task<CommandProgressed> CommandAsync(string name, bool confirm = false) =>
        CommandAsync(new CommandRequest(name) { Confirm = confirm });

    /// <summary>Requests a command, and gives its final event.</summary>
    public Task<CommandProgressed> CommandAsync(CommandRequest request)
    {
        ArgumentNullException.ThrowIfNull(request);
        var outcome = new TaskCompletionSource<CommandProgressed>(TaskCreationOptions.RunContinuationsAsynchronously);
        var asked = Time.GetTimestamp();
        return TryPost(() => Commander.Request(request, asked, outcome))
            ? outcome.Task
            : Task.FromResult(new CommandProgressed(request.Name, CommandState.Refused, TooManyRequests, request.Ref)
            {
                IsFinal = true,
                Stamp = Core.Now,
            });
    }

    /// <summary>Cancels the unfinished requests for a command, or with a tag, and gives their final events.</summary>
    public Task<IReadOnlyList<CommandProgressed>> CancelAsync(string nameOrReference) =>
        Core.Loop.InvokeAsync(() => Commander.Cancel(nameOrReference));

    internal Task<SendFinished> SendFrameAsync(string port, byte id, byte[] payload, string? reference)
    {
        ArgumentNullException.ThrowIfNull(port);
        var target = Core.FindPort(port);
        var send = new RawSend(
            Core, port, id, payload, Time.After(target?.Options.SendExpires ?? TimeSpan.Zero), reference);
        var refusal = target is null ? NoSuchPort(port)
            : payload.Length > FrameEncoder.MaxPayloadLength ? FrameEncoder.TooLong(payload.Length)
            : null;
        Action hand = refusal is null
            ? () => target!.Outbox.Add(send)
            : () => send.Finish(new(SendState.Refused, refusal));
        return TryPost(hand)
            ? send.Outcome
            : Task.FromResult(
                new SendFinished(port, id, SendState.Refused, TooManyRequests, reference) { Stamp = Core.Now });
    }

    /// <summary>
    /// On the station's thread, queues a frame whose result comes as an event. Gives the way to take it back.
    /// </summary>
    internal Action SendNow(string port, byte id, byte[] payload, string reference)
    {
        var target = PortNamed(port);
        var send = new RawSend(Core, port, id, payload, Time.After(target.Options.SendExpires), reference);
        target.Outbox.Add(send);
        return () =>
        {
            if (target.Outbox.Withdraw(send))
            {
                send.Finish(new SendResult(SendState.Cancelled, "its sender took it back"));
            }
        };
    }

    private bool TryPost(Action request)
    {
        if (Interlocked.Increment(ref _inTransit) > MaxRequestsInTransit)
        {
            Interlocked.Decrement(ref _inTransit);
            Core.Drops.For("requests").Add();
            return false;
        }

        Core.Loop.Post(() =>
        {
            Interlocked.Decrement(ref _inTransit);
            request();
        });
        return true;
    }
}
