namespace Capsule.Actors;

/// <summary>What became of a frame.</summary>
public enum SendState
{
    /// <summary>It has left whole.</summary>
    Sent,

    /// <summary>It was not accepted, and nothing was written.</summary>
    Refused,

    /// <summary>The port failed while it waited or was being written. It will not be sent later.</summary>
    Failed,

    /// <summary>It waited too long for the wire, and was dropped.</summary>
    Expired,

    /// <summary>It was taken back, by its sender or by an emergency command.</summary>
    Cancelled,
}

/// <summary>The outcome of a send. Every send has exactly one.</summary>
/// <param name="State">What became of the frame.</param>
/// <param name="Reason">Why it was not sent.</param>
public readonly record struct SendResult(SendState State, string? Reason = null)
{
    /// <summary>Whether the frame has left whole.</summary>
    public bool IsSent => State == SendState.Sent;
}

/// <summary>A raw send has ended. Commands and routed frames raise none of these.</summary>
/// <param name="Port">The name of the port.</param>
/// <param name="Id">The frame's id, or 255 if that is wider; see <see cref="FrameId"/>.</param>
/// <param name="State">What became of the frame.</param>
/// <param name="Reason">Why it was not sent.</param>
/// <param name="Ref">The tag that the sender gave.</param>
public sealed record SendFinished(string Port, byte Id, SendState State, string? Reason = null, string? Ref = null)
    : PortEvent(Port)
{
    /// <summary>The frame's id, in any framing.</summary>
    public uint FrameId { get => FrameIds.Join(Id, field); init => (Id, field) = FrameIds.Split(value); }
}
