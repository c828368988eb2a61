using System.Collections.Concurrent;
using Capsule.Actors.Events;
using Capsule.Actors.Loop;
using Capsule.Actors.Telemetry;
using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors.Monitoring;

/// <summary>Watches one row of the table on the station's thread. Any thread may read its status.</summary>
internal sealed class PacketWatch : IDisposable
{
    // Ports come and go; beyond this many, all sequences are followed afresh.
    private const int MaxSources = 4096;

    private readonly TimeProvider _clock;
    private readonly EventHub _events;
    private readonly Deadline _staleness;

    // Two ports that are not merged may well hear two senders, so each has a sequence of its own.
    private readonly ConcurrentDictionary<string, LossCounter> _sequences = new(concurrencyLevel: 1, capacity: 1);

    private FieldLimits[] _limits = [];
    private Field? _counter;
    private long? _freshFor;
    private bool _isStale;
    private long _lost;
    private long _confirmedLost;
    private long _restarts;

    public PacketWatch(PacketRow row, StationLoop loop, EventHub events)
    {
        (Row, _clock, _events) = (row, loop.Clock, events);
        _staleness = loop.CreateDeadline(() => GoStale(row.AnyPort.Packet!));
    }

    public PacketRow Row { get; }

    public string Name => Row.Definition.Name;

    public PacketStats Stats => new(Row.AnyPort.Received, Volatile.Read(ref _lost), Volatile.Read(ref _restarts))
    {
        ConfirmedLost = Volatile.Read(ref _confirmedLost),
    };

    public PacketStatus Status => Describe(Row.AnyPort.Packet, _limits, Stats);

    /// <summary>How one source's latest packet stands. Alarm events follow only the latest from anywhere.</summary>
    public PacketStatus StatusOf(LatestPacket cell)
    {
        var (latest, limits) = (cell.Packet, LimitsOf(Row.Definition));
        var sequence = latest is null ? null : _sequences.GetValueOrDefault(latest.Port);
        Array.ForEach(latest is null ? [] : limits, limit => limit.Update(latest!.Segment));
        var lost = sequence is null ? 0 : sequence.Lost + sequence.Unconfirmed;
        return Describe(latest, limits, new PacketStats(cell.Received, lost, sequence?.Restarts ?? 0));
    }

    /// <summary>Takes the limits of the row's definition, and judges the latest packet by them.</summary>
    public void ApplyDefinition()
    {
        var (definition, before) = (Row.Definition, _limits);
        if (definition.Counter?.Path != _counter?.Path) _sequences.Clear();

        (_limits, _counter) = (LimitsOf(definition), definition.Counter);
        _freshFor = definition.StaleAfter is { } staleAfter ? _clock.Ticks(staleAfter) : null;
        if (Row.AnyPort.Packet is not { } latest) return;

        Array.ForEach(_limits, limit => limit.Update(latest.Segment));
        AnnounceChanges(before, _limits);
        _staleness.Clear();
        Refresh(latest, Stamp.Now(_clock));
    }

    public void Note(PacketReceived packet)
    {
        if (_counter is not null) Count(packet, _counter);
        if (!ReferenceEquals(packet, Row.AnyPort.Packet)) return;

        if (_freshFor is { } freshFor)
        {
            // The stamps decide, so a replay that outruns the timer tells the same story as the flight did.
            if (packet.Stamp.Timestamp - Row.Previous?.Stamp.Timestamp > freshFor) GoStale(Row.Previous!);
            Refresh(packet, packet.Stamp);
        }

        foreach (var limit in _limits)
        {
            if (limit.Update(packet.Segment)) Announce(limit.Path, limit.State, packet.Stamp);
        }
    }

    /// <summary>The packet is defined no more, or as something else, so its alarms end.</summary>
    public void Retire()
    {
        AnnounceChanges(_limits, []);
        if (_isStale) Announce(null, AlarmState.Ok, Stamp.Now(_clock));
        _staleness.Clear();
        Dispose();
    }

    public void Dispose() => _staleness.Dispose();

    private static FieldLimits[] LimitsOf(PacketDefinition definition) =>
    [
        .. from leaf in definition.Fields?.Leaves ?? []
           where (leaf.Warn ?? leaf.Alarm) is not null
           select new FieldLimits(leaf),
    ];

    private PacketStatus Describe(PacketReceived? latest, FieldLimits[] limits, PacketStats stats)
    {
        var age = latest is null ? (TimeSpan?)null : _clock.GetElapsedTime(latest.Stamp.Timestamp);
        var alarms = limits.Select(limit => KeyValuePair.Create(limit.Path, limit.State))
            .Where(alarm => alarm.Value != AlarmState.Ok);
        return new PacketStatus(Row.Definition, latest, age, new OrderedDictionary<string, AlarmState>(alarms), stats);
    }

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

    private void Refresh(PacketReceived latest, Stamp stamp)
    {
        var due = latest.Stamp.Timestamp + _freshFor ?? long.MaxValue;
        _staleness.SetAt(due);
        if (_isStale && due > _clock.GetTimestamp())
        {
            _isStale = false;
            Announce(null, AlarmState.Ok, stamp);
        }
    }

    private void GoStale(PacketReceived last)
    {
        if (_isStale) return;

        // A packet that waited through a pause goes stale sooner after it is read, and no event lies in the future.
        _isStale = true;
        var utcTicks =
            Math.Min(last.Stamp.UtcTicks + Row.Definition.StaleAfter!.Value.Ticks, _clock.GetUtcNow().UtcTicks);
        Announce(null, AlarmState.Stale, new Stamp(utcTicks, last.Stamp.Timestamp + _freshFor!.Value));
    }

    private void AnnounceChanges(FieldLimits[] before, FieldLimits[] now)
    {
        foreach (var path in before.Concat(now).Select(limit => limit.Path).Distinct())
        {
            if (StateIn(now) != StateIn(before)) Announce(path, StateIn(now), Stamp.Now(_clock));

            AlarmState StateIn(FieldLimits[] limits) =>
                Array.Find(limits, limit => limit.Path == path)?.State ?? AlarmState.Ok;
        }
    }

    private void Announce(string? field, AlarmState state, Stamp stamp) =>
        _events.Publish(new AlarmChanged(Name, field, state) { Stamp = stamp });
}
