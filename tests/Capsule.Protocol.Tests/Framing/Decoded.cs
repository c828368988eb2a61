namespace Capsule.Protocol.Tests.Framing;

/// <summary>A decoder that writes down what it finds, as "ID:PAYLOAD", "mismatch ID:PAYLOAD" or "text LINE".</summary>
internal sealed class Decoded
{
    public Decoded(ExpectedLengths lengths = null, Preamble? preamble = null) =>
        Decoder = new FrameDecoder((id, payload) => Events.Add(Show(id, payload)), preamble, lengths)
        {
            OnMismatch = (id, payload) => Events.Add("mismatch " + Show(id, payload)),
            OnText = line => Events.Add("text " + line),
        };

    public FrameDecoder Decoder { get; }

    public List<string> Events { get; } = [];

    public static string Show(byte id, ReadOnlySpan<byte> payload) => $"{id}:{Convert.ToHexStringLower(payload)}";

    public static byte[] Hex(string hex) => Convert.FromHexString(hex.Replace(" ", "", StringComparison.Ordinal));

    public Decoded Feed(string hex) => Feed(Hex(hex));

    public Decoded Feed(ReadOnlySpan<byte> bytes)
    {
        Decoder.Feed(bytes);
        return this;
    }

    public List<string> Silence()
    {
        Decoder.NoteSilence();
        return Events;
    }

    public List<string> End()
    {
        Decoder.Complete();
        return Events;
    }
}
