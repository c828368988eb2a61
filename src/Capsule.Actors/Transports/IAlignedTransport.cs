namespace Capsule.Actors.Transports;

/// <summary>A transport that hears its senders from their first byte, unlike a wire opened in mid-line.</summary>
internal interface IAlignedTransport
{
    /// <summary>Whether each peer's first byte starts a frame.</summary>
    bool StartsAtFrame => true;
}
