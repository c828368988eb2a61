using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors.Ports;

/// <summary>A packet definition, and the C# type that its events carry if it has one.</summary>
internal record PacketKind(PacketDefinition Definition)
{
    /// <summary>The event, or null if the payload does not parse.</summary>
    public virtual PacketReceived? Read(string port, ArraySegment<byte> payload, Stamp stamp, bool isMergedCopy) =>
        Definition.Accepts(payload, out _)
            ? new(port, Definition.Id, payload) { Definition = Definition, Stamp = stamp, IsMergedCopy = isMergedCopy }
            : null;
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

/// <summary>Makes the events of one port or merge, choosing each frame's definition by its id and length.</summary>
internal sealed class PacketSource
{
    private readonly string _name;
    private readonly Entry[]?[] _byId = new Entry[byte.MaxValue + 1][];

    /// <param name="name">The port or merge.</param>
    /// <param name="kinds">The station's packets.</param>
    /// <param name="merges">The merges that the port is a member of.</param>
    public PacketSource(string name, IEnumerable<PacketKind> kinds, IReadOnlyList<string> merges)
    {
        _name = name;

        // A receiver's decoder needs the lengths of its merge's packets too, to recover from damage as well.
        var entries = kinds
            .Select(
                kind => new Entry(kind, kind.Definition.IsExpectedOn(name), merges.Any(kind.Definition.IsExpectedOn)))
            .Where(entry => entry.IsOwn || entry.IsMerged);
        foreach (var sameId in entries.GroupBy(entry => entry.Kind.Definition.Id))
        {
            _byId[sameId.Key] = [.. sameId];
            foreach (var entry in sameId)
            {
                (Lengths ??= new ExpectedLengths()).Allow(sameId.Key, entry.Kind.Definition.Length);
            }
        }
    }

    public ExpectedLengths? Lengths { get; }

    /// <summary>A <see cref="PacketReceived"/>, or a <see cref="PacketMismatched"/>.</summary>
    public PortEvent Read(byte id, ArraySegment<byte> payload, Stamp stamp)
    {
        var isForMerge = false;
        foreach (var entry in _byId[id] ?? [])
        {
            if (entry.Kind.Definition.Length.Allows(payload.Count))
            {
                if (entry.IsOwn)
                {
                    return Read(entry, payload, stamp);
                }

                isForMerge = true;
            }
        }

        return _byId[id] is null || isForMerge
            ? new PacketReceived(_name, id, payload) { Stamp = stamp }
            : Mismatch(id, payload, stamp);
    }

    public PacketMismatched Mismatch(byte id, ArraySegment<byte> payload, Stamp stamp)
    {
        var takes = _byId[id]!.Select(entry => $"{entry.Kind.Definition.Name} takes {entry.Kind.Definition.Length}");
        var reason = FormattableString.Invariant(
            $"{string.Join(" and ", takes)} bytes, not {payload.Count}; ")
            + "check that the definition and its target match the firmware";
        return new PacketMismatched(_name, id, payload, reason) { Stamp = stamp };
    }

    private PortEvent Read(Entry entry, ArraySegment<byte> payload, Stamp stamp)
    {
        var definition = entry.Kind.Definition;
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

        return new PacketMismatched(_name, definition.Id, payload, reason) { Stamp = stamp };
    }

    private sealed record Entry(PacketKind Kind, bool IsOwn, bool IsMerged);
}
