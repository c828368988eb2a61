using System.Text;

namespace Capsule.Protocol.Tests.Framing;

/// <summary>
/// A deframer that writes down what it finds, as "ID:PAYLOAD", "mismatch ID:PAYLOAD" or "text LINE", and checks after
/// every call that each byte is accounted for.
/// </summary>
internal sealed class Deframed : IFrameSink
{
    private long _fed;

    public Deframed(IFraming framing, IFrameCatalog known = null) =>
        Deframer = framing.CreateDeframer(known ?? FrameCatalog.Empty, this);

    public IDeframer Deframer { get; }

    public List<string> Events { get; } = [];

    public List<long> MismatchEnds { get; } = [];

    public static string Show(uint id, ReadOnlySpan<byte> payload) => $"{id}:{Convert.ToHexStringLower(payload)}";

    public static string Line(string text) => Show(0, Encoding.UTF8.GetBytes(text));

    public static byte[] Encode(IFraming framing, uint id, ReadOnlySpan<byte> payload)
    {
        var framer = framing.CreateFramer();
        var room = new byte[framer.GetMaxFrameLength(payload.Length)];
        room.AsSpan().Fill(0xEE);
        return room[..framer.Write(id, payload, room)];
    }

    public Deframed Feed(string text) => Feed(Encoding.UTF8.GetBytes(text));

    public Deframed Feed(ReadOnlySpan<byte> bytes)
    {
        Deframer.Feed(bytes);
        _fed += bytes.Length;
        return Accounted();
    }

    public Deframed Feed(IEnumerable<byte[]> reads) => reads.Aggregate(this, (_, read) => Feed(read));

    public Deframed Silence()
    {
        Deframer.NoteSilence();
        return Accounted();
    }

    public List<string> End()
    {
        Deframer.Complete();
        Assert.Equal(0, Deframer.PendingBytes);
        return Accounted().Events;
    }

    /// <summary>Ends the stream, and gives its events and counters as one text to compare.</summary>
    public string Outcome() => $"{string.Join('\n', End())} {Deframer.NoiseBytes} {Deframer.BadChecksums}";

    public void OnFrame(uint id, ReadOnlySpan<byte> payload) => Events.Add(Show(id, payload));

    public void OnMismatch(uint id, ReadOnlySpan<byte> payload, long endPosition)
    {
        Events.Add("mismatch " + Show(id, payload));
        MismatchEnds.Add(endPosition);
    }

    public void OnText(string line) => Events.Add("text " + line);

    private Deframed Accounted()
    {
        Assert.True(_fed == Deframer.FrameBytes + Deframer.NoiseBytes + Deframer.PendingBytes, "A byte is lost.");
        return this;
    }
}
