using Capsule.Actors.Timing;
using Capsule.Actors.Transports;

namespace Capsule.Actors.Sending;

/// <summary>
/// The way to a port that another station owns. The waiting, the pacing and the writing happen there, so it takes
/// whole frames in place of <see cref="ITransport.WriteAsync"/>, any number at a time.
/// </summary>
internal interface IForwardingTransport : IBuiltInTransport
{
    /// <summary>When the owner read the bytes that were last read here.</summary>
    Stamp Arrived { get; }

    /// <summary>
    /// Hands a frame over. <paramref name="finish"/> is called once, also if the transport is disposed.
    /// </summary>
    void Forward(Outbound frame, Action<Outbound, SendResult> finish);

    /// <summary>Asks for a frame back, if it has it. Its result tells whether that was in time.</summary>
    void Recall(Outbound frame);
}
