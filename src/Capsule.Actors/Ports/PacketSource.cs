using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors.Ports;

/// <summary>A packet definition, and the C# type that its events carry if it has one.</summary>
internal record PacketKind(PacketDefinition Definition)
{
    /// <summary>The event, or null if the payload does not parse.</summary>
    public virtual PacketReceived? Read(string port, ArraySegment<byte> payload, Stamp stamp, bool isMergedCopy) =>
        Definition.Accepts(payload, out _)
            ? Make(port, payload, stamp, isMergedCopy)
            : null;

    /// <summary>The event for a payload that is known to fit.</summary>
    public PacketReceived Make(string port, ArraySegment<byte> payload, Stamp stamp, bool isMergedCopy) =>
        new(payload, port, Definition.FrameId) { Definition = Definition, Stamp = stamp, IsMergedCopy = isMergedCopy };
}

internal sealed record PacketKind<T>(PacketDefinition Definition) : PacketKind(Definition)
    where T : IPacket<T>
{
    public override PacketReceived? Read(string port, ArraySegment<byte> payload, Stamp stamp, bool isMergedCopy) =>
        T.TryRead(payload, out var packet)
            ? new PacketReceived<T>(port, payload, packet)
            {
                Definition = Definition,
                Stamp = stamp,
                IsMergedCopy = isMergedCopy,
            }
            : null;
}

/// <summary>
/// Makes the events of one port or merge. It chooses a frame's definition by its id and length, and a line's by what
/// the line holds.
/// </summary>
internal sealed class PacketSource
{
    private const int MaxConditionsNamed = 4;

    private readonly string _name;
    private readonly Func<PacketReceived, PacketReceived>? _derive;
    private readonly Entry[]?[] _byId = new Entry[byte.MaxValue + 1][];
    private readonly Plain[] _plain;
    private readonly Dictionary<uint, Entry[]> _byWideId = [];
    private readonly Entry[] _texts;
    private readonly LineMatcher _lines;

    /// <param name="name">The port or merge.</param>
    /// <param name="kinds">The station's packets.</param>
    /// <param name="merges">The merges that the port is a member of.</param>
    /// <param name="derive">Adds derived values to a packet. Null if no packet has any.</param>
    public PacketSource(
        string name,
        IEnumerable<PacketKind> kinds,
        IReadOnlyList<string> merges,
        Func<PacketReceived, PacketReceived>? derive = null)
    {
        (_name, _derive) = (name, derive);

        // A receiver's decoder needs the lengths of its merge's packets too, to recover from damage as well.
        var entries = kinds
            .Select(
                kind => new Entry(kind, kind.Definition.IsExpectedOn(name), merges.Any(kind.Definition.IsExpectedOn)))
            .Where(entry => entry.IsOwn || entry.IsMerged)
            .OrderBy(entry => entry.Definition.When is null)
            .ToLookup(entry => entry.Definition.IsText);
        Catalog = new(entries[false].Select(entry => (entry.Definition.FrameId, entry.Definition.Lengths)));
        foreach (var sameId in entries[false].GroupBy(entry => entry.Definition.FrameId))
        {
            _ = sameId.Key < _byId.Length ? _byId[sameId.Key] = [.. sameId] : _byWideId[sameId.Key] = [.. sameId];
        }

        _plain = new Plain[Array.FindLastIndex(_byId, sameId => sameId is not null) + 1];
        for (var id = 0; id < _plain.Length; id++)
        {
            if (_byId[id] is [{ IsOwn: true, Definition.IsPlain: true } only]
                && only.Kind.GetType() == typeof(PacketKind))
            {
                _plain[id] = new Plain(only.Definition, only.Definition.Lengths.Min, only.IsMerged);
            }
        }

        _texts = [.. entries[true]];
        _lines = new LineMatcher(_texts.Select(entry => entry.Definition).Where(packet => !packet.IsReplyOnly));
    }

    /// <summary>The ids and lengths of the binary packets.</summary>
    public FrameCatalog Catalog { get; }

    /// <summary>The event, if the frame's id and length say all about it. That is so for most; else null.</summary>
    public PacketReceived? ReadPlain(uint id, ArraySegment<byte> payload, Stamp stamp) =>
        id < (uint)_plain.Length && _plain[id] is { Definition: { } definition } plain && plain.Length == payload.Count
            ? new(payload, _name, id) { Definition = definition, Stamp = stamp, IsMergedCopy = plain.IsMerged }
            : null;

    /// <summary>A <see cref="PacketReceived"/>, or a <see cref="PacketMismatched"/>.</summary>
    public PortEvent Read(uint id, ArraySegment<byte> payload, Stamp stamp)
    {
        var (entries, isForMerge, hasItsLength) = (EntriesOf(id), false, false);
        foreach (var entry in entries ?? [])
        {
            var fits = entry.Definition.Lengths.Allows(payload.Count);
            hasItsLength |= fits;
            if (fits && (entry.Definition.When is null || entry.Definition.Matches(payload)))
            {
                if (entry.IsOwn)
                {
                    return Read(entry, payload, stamp);
                }

                isForMerge = true;
            }
        }

        return entries is null || isForMerge ? new PacketReceived(payload, _name, id) { Stamp = stamp }
            : hasItsLength ? MeetsNoCondition(entries, payload, stamp)
            : Mismatch(id, payload, stamp);
    }

    /// <summary>Adds a packet's derived values. Sums move on with it, so call it once, for what is published.</summary>
    public PortEvent WithDerived(PortEvent happened) =>
        _derive is not null && happened is PacketReceived { Definition.StoredLength: > 0 } packet
            ? _derive(packet)
            : happened;

    /// <summary>The same for a line, which may also be a <see cref="TextReceived"/>.</summary>
    public PortEvent ReadLine(ArraySegment<byte> line, Stamp stamp)
    {
        var (packet, mismatch) = _lines.Match(line);
        if (packet is null)
        {
            return Text(line, stamp);
        }

        var entry = _texts[0];
        for (var i = 1; entry.Definition != packet; i++)
        {
            entry = _texts[i];
        }

        return mismatch is not null ? new PacketMismatched(_name, 0, line, mismatch) { Stamp = stamp }
            : entry.IsOwn ? entry.Kind.Make(_name, line, stamp, entry.IsMerged)
            : new PacketReceived(line, _name, 0) { Stamp = stamp };
    }

    /// <summary>The line as the packet that a question waits for, or null if it does not fit.</summary>
    public PacketReceived? ReadReply(string packet, ArraySegment<byte> line, Stamp stamp) =>
        Array.Find(_texts, entry => entry.Definition.Name == packet)?.Kind
            .Read(_name, line, stamp, isMergedCopy: false);

    /// <summary>The line is copied, so that whoever keeps the text does not keep a whole block of payloads.</summary>
    public TextReceived Text(ArraySegment<byte> line, Stamp stamp) =>
        new(_name, LineText.Of(line)) { Line = line.ToArray(), Stamp = stamp };

    public PacketMismatched Mismatch(uint id, ArraySegment<byte> payload, Stamp stamp)
    {
        // A reload may have removed the definition while the frame was arriving.
        var takes = EntriesOf(id)?.Select(entry => $"{entry.Definition.Name} takes {entry.Definition.Lengths}")
            ?? ["its definition took other"];
        var reason = FormattableString.Invariant(
            $"{string.Join(" and ", takes)} bytes, not {payload.Count}; ")
            + "check that the definition and its target match the firmware";
        return new PacketMismatched(_name, 0, payload, reason) { FrameId = id, Stamp = stamp };
    }

    private Entry[]? EntriesOf(uint id) => id < _byId.Length ? _byId[id] : _byWideId.GetValueOrDefault(id);

    private PacketMismatched MeetsNoCondition(Entry[] entries, ArraySegment<byte> payload, Stamp stamp)
    {
        var conditions = entries.Select(entry => entry.Definition).Where(packet => packet.When is not null)
            .Take(MaxConditionsNamed).Select(packet => $"{packet.Name} is when {packet.When!.Formula.Text}");
        return new PacketMismatched(_name, 0, payload, $"it meets no packet's 'when': {string.Join(", ", conditions)}")
        {
            FrameId = entries[0].Definition.FrameId,
            Stamp = stamp,
        };
    }

    private PortEvent Read(Entry entry, ArraySegment<byte> payload, Stamp stamp)
    {
        var definition = entry.Definition;
        string reason;
        try
        {
            if (entry.Kind.Read(_name, payload, stamp, entry.IsMerged) is { } packet)
            {
                return packet;
            }

            reason = definition.Accepts(payload, out var fault) ? $"{definition.Name} cannot read this payload" : fault;
        }
        catch (Exception error)
        {
            // A user's own reader threw, which must cost this frame and no more.
            reason = $"reading {definition.Name} threw {error.GetType().Name}: {error.Message}";
        }

        return new PacketMismatched(_name, 0, payload, reason) { FrameId = definition.FrameId, Stamp = stamp };
    }

    private readonly record struct Plain(PacketDefinition? Definition, int Length, bool IsMerged);

    private sealed record Entry(PacketKind Kind, bool IsOwn, bool IsMerged)
    {
        public PacketDefinition Definition { get; } = Kind.Definition;
    }
}
