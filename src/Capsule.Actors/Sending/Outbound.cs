using Capsule.Actors.Timing;

namespace Capsule.Actors.Sending;

/// <summary>The order in which waiting frames get the wire.</summary>
internal enum Lane
{
    Emergency,

    /// <summary>Commands and raw sends, first come first served.</summary>
    Ordinary,
    Routed,

    /// <summary>A command that waits in turn with the ordinary ones, but which no emergency shuts out.</summary>
    DuringEmergency,
}

/// <summary>A frame on its way to one port. Unless it is withdrawn, it is finished exactly once.</summary>
/// <param name="id">The frame's id.</param>
/// <param name="payload">Bytes that do not change.</param>
/// <param name="lane">Where it waits.</param>
/// <param name="expiresAt">The timestamp from which it must not be written.</param>
internal abstract class Outbound(uint id, ReadOnlyMemory<byte> payload, Lane lane, long expiresAt)
{
    public const long NeverExpires = long.MaxValue;

    public uint Id => id;

    /// <summary>A command that is worked out from telemetry changes it as it is asked for an objection.</summary>
    public ReadOnlyMemory<byte> Payload { get; protected set; } = payload;

    public Lane Lane => lane;

    public long ExpiresAt => expiresAt;

    /// <summary>The timestamp by which another station had written it, which is before word of that came.</summary>
    public long? WrittenAt { get; set; }

    /// <summary>When it was asked for. An emergency that came later stops it, also if that is over already.</summary>
    public virtual RequestTime Requested => RequestTime.Unknown;

    /// <summary>Whether it is meant as a line of text, which must not reach a binary port as a frame of id 0.</summary>
    public bool IsText { get; init; }

    /// <summary>What its sender then waits for, if anything.</summary>
    public Question? Question { get; init; }

    /// <summary>Whether it only repeats an emergency's frame that has gone out.</summary>
    public virtual bool IsRepeat => false;

    /// <summary>Asked at the last moment before the wire: why it must not go after all, if there is a reason.</summary>
    public virtual string? Objection() => null;

    public abstract void Finish(SendResult result);
}
