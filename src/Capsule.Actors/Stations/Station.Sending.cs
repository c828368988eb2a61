using System.Collections.Concurrent;
using Capsule.Actors.Requests;
using Capsule.Actors.Sending;
using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors;

// Raw sends and commands. None of these throws for what happens to a frame: that is the result.
public sealed partial class Station
{
    /// <summary>For the test kit's messages: how to read the packets that were sent, by their id and length.</summary>
    internal ConcurrentDictionary<(uint Id, int Length), Func<byte[], object?>>? SentTypes { get; set; }

    /// <summary>Sends one frame. To a port that is not open it is refused, and never goes out later.</summary>
    /// <param name="port">The name of the port.</param>
    /// <param name="id">The frame's id.</param>
    /// <param name="payload">What the port's framing carries, which is 255 bytes for Capsule. It is copied.</param>
    /// <param name="reference">A tag of yours, which comes back on the <see cref="SendFinished"/> event.</param>
    public Task<SendResult> SendAsync(string port, byte id, ReadOnlyMemory<byte> payload, string? reference = null) =>
        SendAsync(port, (uint)id, payload, reference);

    /// <inheritdoc cref="SendAsync(string, byte, ReadOnlyMemory{byte}, string?)"/>
    public async Task<SendResult> SendAsync(
        string port, uint id, ReadOnlyMemory<byte> payload, string? reference = null)
    {
        ArgumentNullException.ThrowIfNull(port);
        var finished = await SendFrameAsync(new(port, id, payload.ToArray(), reference), Now()).ConfigureAwait(false);
        return new SendResult(finished.State, finished.Reason);
    }

    /// <summary>Sends one line to a <c>lines</c> port, which adds its line end. Any other port refuses it.</summary>
    public async Task<SendResult> SendTextAsync(string port, string text, string? reference = null)
    {
        ArgumentNullException.ThrowIfNull(port);
        ArgumentNullException.ThrowIfNull(text);
        var finished = await SendFrameAsync(RawFrame.OfText(port, text, reference), Now()).ConfigureAwait(false);
        return new SendResult(finished.State, finished.Reason);
    }

    /// <summary>Sends one packet. To a port that is not open it is refused, and never goes out later.</summary>
    public Task<SendResult> SendAsync<T>(string port, T packet, string? reference = null)
        where T : IPacket<T>
    {
        var payload = PacketBytes.Of(packet);
        SentTypes?.TryAdd((T.PacketId, payload.Length), static bytes => T.TryRead(bytes, out var read) ? read : null);
        return SendAsync(port, T.PacketId, payload, reference);
    }

    /// <summary>Requests a command that takes no arguments, and gives its final event.</summary>
    /// <param name="name">The command's name.</param>
    /// <param name="confirm">Must be true for a hazardous command.</param>
    public Task<CommandProgressed> CommandAsync(string name, bool confirm = false) =>
        CommandAsync(new CommandRequest(name) { Confirm = confirm });

    /// <summary>Requests a command, and gives its final event.</summary>
    public Task<CommandProgressed> CommandAsync(CommandRequest request)
    {
        ArgumentNullException.ThrowIfNull(request);
        return CommandAsync(request, Now());
    }

    /// <summary>
    /// Cancels the unfinished requests for a command, or with a tag, and gives their final events. It also releases
    /// that command's latch.
    /// </summary>
    public Task<IReadOnlyList<CommandProgressed>> CancelAsync(string nameOrReference) =>
        CancelAsync(nameOrReference, Now(), by: null, reference: null);

    internal Task<CommandProgressed> CommandAsync(CommandRequest request, RequestTime requested)
    {
        var outcome = new TaskCompletionSource<CommandProgressed>(TaskCreationOptions.RunContinuationsAsynchronously);
        var isEmergency = Commander.Find(request.Name)?.Options.Emergency == true;
        return _requests.TryPost(() => Commander.Request(request, requested, outcome), isEmergency)
            ? Followed(outcome.Task, "command", request.Name)
            : Task.FromResult(
                new CommandProgressed(request.Name, CommandState.Refused, RequestQueue.TooMany, request.Ref)
                {
                    IsFinal = true,
                    Values = request.Values,
                    By = request.By,
                    Port = request.Port,
                    Stamp = Loop.Now,
                });
    }

    internal Task<IReadOnlyList<CommandProgressed>> CancelAsync(
        string nameOrReference, RequestTime requested, string? by, string? reference) =>
        Followed(
            Loop.InvokeAsync(() => Commander.Cancel(nameOrReference, requested, by, reference)),
            "cancelling",
            nameOrReference);

    internal Task<SendFinished> SendFrameAsync(RawFrame frame, RequestTime requested)
    {
        var outcome = new TaskCompletionSource<SendFinished>(TaskCreationOptions.RunContinuationsAsynchronously);
        return _requests.TryPost(
            () => _sender.Send(frame, requested, (finished, _) => outcome.SetResult(finished)), isEmergency: false)
            ? Followed(outcome.Task, "a send to", frame.Port)
            : Task.FromResult(frame.Finished(new(SendState.Refused, RequestQueue.TooMany), Loop.Now));
    }

    private Task<T> Followed<T>(Task<T> request, string kind, string name) =>
        Loop.Lockstep?.Follow(request, $"{kind} {name}") ?? request;

    private RequestTime Now() => RequestTime.At(Time.GetTimestamp());
}
