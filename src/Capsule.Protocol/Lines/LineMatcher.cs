namespace Capsule.Protocol;

/// <summary>What a line is: a packet; a mismatch, with the packet that it fails to be; or else text.</summary>
internal readonly record struct LineMatch(PacketDefinition? Packet, string? Mismatch = null);

/// <summary>
/// Chooses the definition of a line. Of those that it fits, the longest prefix wins, then the most fields found, then
/// the fewest fields missing, then the first.
/// </summary>
internal sealed class LineMatcher(IEnumerable<PacketDefinition> packets)
{
    private readonly PacketDefinition[] _packets =
    [
        .. packets.Where(packet => packet.Fields?.Codec is TextCodec)
            .OrderByDescending(packet => CodecOf(packet).PrefixLength).ThenBy(packet => CodecOf(packet).Leaves.Count),
    ];

    public LineMatch Match(ReadOnlySpan<byte> line)
    {
        var (best, bestPrefix, bestFit) = (default(LineMatch), 0, -1);
        foreach (var packet in _packets)
        {
            // A line that has a prefix belongs to it, and is not offered to a definition with a shorter one.
            var codec = CodecOf(packet);
            if (codec.PrefixLength < bestPrefix) break;
            if (!codec.HasPrefix(line)) continue;

            var fit = codec.Fit(line, out var reason);
            if (fit > bestFit) (best, bestFit) = (new(packet), fit);
            else if (best.Packet is null && codec.PrefixLength > 0) best = new(packet, $"{packet.Name}: {reason}");
            bestPrefix = codec.PrefixLength;
        }

        return best;
    }

    private static TextCodec CodecOf(PacketDefinition packet) => (TextCodec)packet.Fields!.Codec;
}
