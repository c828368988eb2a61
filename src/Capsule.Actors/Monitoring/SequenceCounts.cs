using System.Collections.Concurrent;
using Capsule.Protocol;

namespace Capsule.Actors.Monitoring;

/// <summary>
/// What one counter of a sender has shown, for a packet or for a group that shares it. The station's thread writes it;
/// any thread may read.
/// </summary>
internal sealed class SequenceCounts
{
    // Ports come and go; beyond this many, all sequences are followed afresh.
    private const int MaxSources = 4096;

    // Two ports that are not merged may well hear two senders, so each has a sequence of its own.
    private readonly ConcurrentDictionary<string, LossCounter> _sequences = new(concurrencyLevel: 1, capacity: 1);
    private PacketStats _forgotten = new(0, 0, 0);

    public void Note(PacketReceived packet, Field counter, int bits)
    {
        if (counter.ReadRaw(packet.Segment).Number is not { IsKnown: true } number) return;
        if (!_sequences.TryGetValue(packet.Port, out var sequence))
        {
            if (_sequences.Count == MaxSources) StartAfresh();
            _sequences[packet.Port] = sequence = new LossCounter(bits);
        }

        sequence.Note(unchecked((ulong)number.Integer), packet.Stamp.Timestamp);
    }

    /// <summary>The counts of all sources, or of one.</summary>
    public PacketStats StatsOf(long received, string? source = null) => _sequences
        .Where(entry => source is null || entry.Key == source).Select(entry => entry.Value)
        .Aggregate(
            (source is null ? _forgotten : new(0, 0, 0)) with { Received = received },
            (sum, sequence) => sum with
            {
                Lost = sum.Lost + sequence.Lost + sequence.Unconfirmed,
                ConfirmedLost = sum.ConfirmedLost + sequence.Lost,
                Restarts = sum.Restarts + sequence.Restarts,
                Wild = sum.Wild + sequence.Wild,
            });

    /// <summary>Keeps the totals, and takes the next value of each source for its first.</summary>
    public void StartAfresh()
    {
        var totals = StatsOf(received: 0);
        _sequences.Clear();
        _forgotten = totals;
    }
}
