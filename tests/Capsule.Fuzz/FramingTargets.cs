using System.Text;
using Capsule.Protocol;
using Capsule.Protocol.Tests.Framing;
using static Capsule.Fuzz.Targets;

namespace Capsule.Fuzz;

/// <summary>The targets for framings, lines of text, layouts and the sniffer.</summary>
internal static class FramingTargets
{
    private static readonly Lazy<PacketDefinition[]> LinePackets = new(() =>
    [
        Line(PayloadFormat.Csv, "A?,", "u8 a", "string b", "f32 c", "i64[] d"),
        Line(PayloadFormat.Pairs, null, "u8 a", "string b", "f32 c", "bytes d"),
        Line(PayloadFormat.Json, null, "u8 a", "string b", "f32 c", "bool[] d", "u8[2] e_f"),
    ]);

    public static void Run(string name, byte[] input)
    {
        switch (name)
        {
            case "framings":
                foreach (var framing in SampleFramings.ByName.Values) Deframe(framing, input);
                break;
            case "framing-options":
                var described = Framings.Create(FramingText.FromJson(Encoding.UTF8.GetString(input)));
                Deframe(described, [.. SampleStream(described), .. input]);
                break;
            case "lines":
                new LineMatcher(LinePackets.Value).Match(input);
                Array.ForEach(LinePackets.Value, packet => Show(packet, input));
                break;
            case "layouts":
                Layout(Encoding.UTF8.GetString(input).Split('\n'), input);
                break;
            default:
                Promise(Sniffer.Analyse(input) is not { } report
                    || (report.Score is >= 0 and <= 1 && report.ToStationFile() != ""));
                break;
        }
    }

    public static byte[] SampleStream(IFraming framing)
    {
        var (framer, stream) = (framing.CreateFramer(), new List<byte>());
        for (var i = 0; i < 12; i++)
        {
            var (id, payload) = (Math.Min(1, framer.MaxId), Encoding.ASCII.GetBytes($"{i * 7},5"));
            var room = new byte[framer.GetMaxFrameLength(payload.Length)];
            if (framer.GetRefusal(id, payload) is null) stream.AddRange(room[..framer.Write(id, payload, room)]);
        }

        return [.. stream];
    }

    private static PacketDefinition Line(string codec, string? prefix, params string[] layout) =>
        new SniffedPacket(codec, layout, []) { Codec = codec, Prefix = prefix }.ToDefinition();

    // The first line is a codec or a template, and the others are items.
    private static void Layout(string[] lines, byte[] payload)
    {
        var shape = LayoutItem.Pack("p", lines.Skip(1).Select(LayoutItem.Parse));
        var codec = PayloadCodec.Create(
            PayloadCodec.Names.Contains(lines[0]) ? new(shape, lines[0]) : new(shape, Text: lines[0]));
        Show(new PacketDefinition("p", 1, new FieldModel("p", codec, [], Constants.None)), payload);
    }

    private static void Deframe(IFraming framing, byte[] input)
    {
        var known = new FrameCatalog((0u, new(4, 4)), (1u, new(4, 4)), (1u, new(6, 9)));
        Promise(Digest(known, input.Length + 1) == Digest(known, 1 + (input.Length % 7)));
        Promise(Digest(FrameCatalog.Empty, input.Length + 1) == Digest(FrameCatalog.Empty, 1));
        Digest(known, 5, pauses: true);

        int Digest(IFrameCatalog catalog, int readSize, bool pauses = false)
        {
            var sink = new Digester();
            var deframer = framing.CreateDeframer(catalog, sink);
            foreach (var read in input.Chunk(readSize))
            {
                deframer.Feed(read);
                if (pauses) deframer.NoteSilence();
            }

            deframer.Complete();
            Promise(deframer.FrameBytes + deframer.NoiseBytes == input.Length);
            return sink.Digest;
        }
    }

    private sealed class Digester : IFrameSink
    {
        public int Digest { get; private set; }

        public void OnFrame(uint id, ReadOnlySpan<byte> payload) =>
            Digest = HashCode.Combine(Digest, id, payload.Length);

        public void OnMismatch(uint id, ReadOnlySpan<byte> payload, long endPosition) =>
            Digest = HashCode.Combine(Digest, id, endPosition);

        public void OnText(string line) => Promise(line == LineText.Printable(line));
    }
}
