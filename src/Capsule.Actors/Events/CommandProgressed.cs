using System.Collections.ObjectModel;
using Akka.Actor;
using Akka.Util;
using Capsule.Actors.Events;
using Capsule.Actors.Queues;

namespace Capsule.Actors;

/// <summary>How far a request for a command has come.</summary>
public enum CommandState
{
    /// <summary>It was accepted and waits for the wire.</summary>
    Queued,

    /// <summary>Its frame was written. That is the end for a command with no <c>verify</c> or <c>reply</c>.</summary>
    Sent,

    /// <summary>Telemetry that came after the frame met <c>verify</c>, or was the <c>reply</c>.</summary>
    Verified,

    /// <summary>
    /// Its frame was written, and no telemetry confirmed it in time. The device may still have obeyed.
    /// </summary>
    Unverified,

    /// <summary>It was not accepted, or a guard stopped it before the wire.</summary>
    Refused,

    /// <summary>Its ports failed before it was written.</summary>
    Failed,

    /// <summary>It waited past <c>expires</c>, and was dropped.</summary>
    Expired,

    /// <summary>It was taken back, by an operator or by an emergency command.</summary>
    Cancelled,
}

/// <summary>A request for a command took a step.</summary>
/// <param name="Name">The command's name.</param>
/// <param name="State">The step.</param>
/// <param name="Reason">Why, where the state does not say it all.</param>
/// <param name="Ref">The tag that the requester gave.</param>
public sealed record CommandProgressed(string Name, CommandState State, string? Reason = null, string? Ref = null)
    : StationEvent, ISurrogated
{
    /// <summary>Whether this is the request's last event. Every request has exactly one.</summary>
    public bool IsFinal { get; init; }

    /// <summary>The station's own number for the request, which tells apart requests that have no tag.</summary>
    public long Request { get; init; }

    /// <summary>
    /// The arguments by field, as text: as they are in the frame, or as they were given if no frame could be made.
    /// </summary>
    public IReadOnlyDictionary<string, string> Values { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>Who or what asked, if known.</summary>
    public string? By { get; init; }

    /// <summary>The one port that the request named, if it named one.</summary>
    public string? Port { get; init; }

    /// <summary>The fields of the packet that answered, as text, once the <c>reply</c> has come.</summary>
    public IReadOnlyDictionary<string, string>? Reply { get; init; }

    /// <summary>Whether the command's <c>every</c> made the request. A full queue drops these like packets.</summary>
    public bool IsPeriodic { get; init; }

    /// <summary>Whether the request has ended well: verified, or sent where there is nothing to verify.</summary>
    public bool Succeeded => IsFinal && State is CommandState.Verified or CommandState.Sent;

    /// <inheritdoc/>
    public override QueuePriority Priority => IsPeriodic ? QueuePriority.Low : base.Priority;

    ISurrogate ISurrogated.ToSurrogate(ActorSystem system) => EventSurrogate.Of(this);
}
