using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using Capsule.Actors.Cluster.Wire;
using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Actors.Cluster.Sessions;

/// <summary>
/// Finds the packets that two nodes would read differently. Ports, limits and staleness are each node's own.
/// </summary>
internal static class Fingerprints
{
    // So many fit one message.
    private const int MaxPackets = 512;

    public static Fingerprint[] Of(IEnumerable<PacketDefinition> packets) =>
        [.. packets.Take(MaxPackets).Select(packet => new Fingerprint(packet.Name, IdOf(packet), Digest(packet)))];

    /// <summary>A packet that only one side defines is no difference: a relay may well define none.</summary>
    public static IEnumerable<string> Differences(Fingerprint[] ours, Fingerprint[] theirs) =>
        from their in theirs
        where ours.Any(our => our.Name == their.Name || (our.Id == their.Id && our.Id != byte.MaxValue))
            && !ours.Any(our => our.Id == their.Id && our.Digest == their.Digest)
        select SavedText.Quote(their.Name);

    // Packets whose id does not fit are told apart by their names alone.
    private static byte IdOf(PacketDefinition packet) =>
        packet.IsText ? byte.MaxValue : byte.CreateSaturating(packet.FrameId);

    private static long Digest(PacketDefinition packet)
    {
        var meaning = PacketJson.WriteMeaning(packet);
        return BinaryPrimitives.ReadInt64BigEndian(SHA256.HashData(Encoding.UTF8.GetBytes(meaning)));
    }
}
