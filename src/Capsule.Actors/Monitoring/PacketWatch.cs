using Capsule.Actors.Stations;
using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors.Monitoring;

/// <summary>Watches one kind of packet on the station's thread. Any thread may read its status.</summary>
internal sealed class PacketWatch : IDisposable
{
    // Ports come and go; beyond this many, all sequences are followed afresh.
    private const int MaxSources = 4096;

    private readonly PacketDefinition _definition;
    private readonly StationCore _station;
    private readonly FieldLimits[] _limits;
    private readonly Deadline? _staleness;
    private readonly long _freshFor;

    // Two ports that are not merged may well hear two senders, so each has a sequence of its own.
    private readonly Dictionary<string, LossCounter> _sequences = [];

    private volatile PacketReceived? _latest;
    private bool _isStale;
    private long _received;
    private long _lost;
    private long _confirmedLost;
    private long _restarts;

    public PacketWatch(PacketDefinition definition, StationCore station)
    {
        (_definition, _station) = (definition, station);
        var fields = definition.Fields?.Leaves ?? [];
        _limits =
            [.. fields.Where(leaf => (leaf.Warn ?? leaf.Alarm) is not null).Select(leaf => new FieldLimits(leaf))];
        if (definition.StaleAfter is { } staleAfter)
        {
            _freshFor = station.Clock.Ticks(staleAfter);
            _staleness = new Deadline(station.Clock, () => station.Loop.Post(Ring));
        }
    }

    public PacketDefinition Definition => _definition;

    public string Name => _definition.Name;

    public PacketStats Stats =>
        new(Volatile.Read(ref _received), Volatile.Read(ref _lost), Volatile.Read(ref _restarts))
        {
            ConfirmedLost = Volatile.Read(ref _confirmedLost),
        };

    public PacketStatus Status
    {
        get
        {
            var latest = _latest;
            var age = latest is null ? (TimeSpan?)null : _station.Clock.GetElapsedTime(latest.Stamp.Timestamp);
            var alarms = _limits.Select(limit => KeyValuePair.Create(limit.Path, limit.State))
                .Where(alarm => alarm.Value != AlarmState.Ok);
            return new PacketStatus(_definition, latest, age, new OrderedDictionary<string, AlarmState>(alarms), Stats);
        }
    }

    public void Note(PacketReceived packet)
    {
        _received++;
        if (_definition.Counter is { } counter) Count(packet, counter);

        // One that was held up behind damage says less about the present than the one we have.
        var previous = _latest;
        if (previous?.Stamp.Timestamp > packet.Stamp.Timestamp) return;

        _latest = packet;
        if (_staleness is not null) Refresh(packet, previous, _staleness);
        foreach (var limit in _limits)
        {
            if (limit.Update(packet.Segment)) Announce(limit.Path, limit.State, packet.Stamp);
        }
    }

    public void Dispose() => _staleness?.Dispose();

    private void Count(PacketReceived packet, Field counter)
    {
        if (counter.ReadRaw(packet.Segment).Number is not { IsKnown: true } number) return;
        if (!_sequences.TryGetValue(packet.Port, out var sequence))
        {
            if (_sequences.Count == MaxSources) _sequences.Clear();
            _sequences[packet.Port] = sequence = new LossCounter(counter.Type.Bits);
        }

        var (lost, unconfirmed, restarts) = (sequence.Lost, sequence.Unconfirmed, sequence.Restarts);
        sequence.Note(unchecked((ulong)number.Integer), packet.Stamp.Timestamp);
        _confirmedLost += sequence.Lost - lost;
        _lost += sequence.Lost - lost + sequence.Unconfirmed - unconfirmed;
        _restarts += sequence.Restarts - restarts;
    }

    private void Refresh(PacketReceived packet, PacketReceived? previous, Deadline staleness)
    {
        // The stamps decide, so a replay that outruns the timer tells the same story as the flight did.
        if (packet.Stamp.Timestamp - previous?.Stamp.Timestamp > _freshFor) GoStale(previous!);

        var due = packet.Stamp.Timestamp + _freshFor;
        staleness.SetAt(due);
        if (_isStale && due > _station.Clock.GetTimestamp())
        {
            _isStale = false;
            Announce(null, AlarmState.Ok, packet.Stamp);
        }
    }

    private void Ring()
    {
        if (_staleness!.HasPassed()) GoStale(_latest!);
    }

    private void GoStale(PacketReceived last)
    {
        if (_isStale) return;

        _isStale = true;
        var moment = new Stamp(
            last.Stamp.UtcTicks + _definition.StaleAfter!.Value.Ticks, last.Stamp.Timestamp + _freshFor);
        Announce(null, AlarmState.Stale, moment);
    }

    private void Announce(string? field, AlarmState state, Stamp stamp) =>
        _station.Events.Publish(new AlarmChanged(Name, field, state) { Stamp = stamp });
}
