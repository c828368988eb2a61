using Capsule.Protocol.Tests.Framing;

namespace Capsule.Protocol.Tests.Sniffing;

/// <summary>A device whose framing and packets follow from a seed, and 200 frames of it, one in ten damaged.</summary>
internal sealed class SeededDevice
{
    private readonly Random _random;

    public SeededDevice(int seed)
    {
        _random = new Random(seed);
        Options = Describe();
        var framing = Framings.Create(Options);
        var ids = Enumerable.Range(1, 250).OrderBy(_ => _random.Next()).Take(_random.Next(2, 6));
        var kinds = ids.Select(id => (Id: (uint)id, Fields: Fields(_random.Next(2, 13)))).ToArray();
        Sent = [.. Enumerable.Range(0, 200).Select(tick =>
        {
            var (id, fields) = kinds[Math.Min(_random.Next(kinds.Length), _random.Next(kinds.Length + 2))];
            return Traffic.Send(framing, id, [.. fields.SelectMany(field => field(tick))], _random, damaged: 0.1);
        })];
        Capture = Sent.Stream()[_random.Next(1, 6)..];
    }

    public FramingOptions Options { get; }

    public List<SentFrame> Sent { get; }

    public byte[] Capture { get; }

    private FramingOptions Describe()
    {
        var type = Pick(FramingType.Marked, FramingType.Marked, FramingType.Marked, FramingType.Cobs, FramingType.Slip,
            FramingType.Hdlc);
        var checksum = Pick(
            Checksum.None, Pick([.. Checksum.Binary.Take(5)]), Pick([.. Checksum.Binary]), Pick([.. Checksum.Binary]),
            Pick([.. Checksum.Binary]));
        var length = Pick("u8 length", "u16 length");
        string[] header = type == FramingType.Marked
            ? Pick<string[]>(["u8 id", length], [length, "u8 id"], ["u8 id", length], ["u8 id"])
            : Pick<string[]>(["u8 id"], ["u8 id"], ["u8 id", length]);
        var options = new FramingOptions(type)
        {
            Header = [.. header],
            BigEndian = Pick(false, true),
            LengthAdjust = header.Length > 1 ? Pick(0, 0, -1, -checksum.Size) : 0,
            Checksum = checksum,
        };
        var trailer = Pick<byte[]>([], [], [], [], [0x0D, 0x0A], [(byte)_random.Next(256)]);
        return type != FramingType.Marked ? options : options with
        {
            Marker = [.. Enumerable.Range(0, Pick(1, 2, 2, 2, 3, 4)).Select(_ => (byte)_random.Next(1, 256))],
            Trailer = checksum.Size == 0 ? [] : [.. trailer],
            ChecksumSkip = checksum.Size == 0 ? null : Pick<int?>(null, null, 0),
        };
    }

    // Telemetry is full of zeros, constants and slow values, which look like markers, ids and lengths.
    private Func<int, byte[]>[] Fields(int count) => [.. Enumerable.Range(0, count).Select(_ =>
    {
        var level = _random.Next(3000);
        return Pick<Func<int, byte[]>>(
            tick => BitConverter.GetBytes((level * 100) + (tick * 20)),
            _ => BitConverter.GetBytes((short)(level + _random.Next(-20, 20))),
            _ => BitConverter.GetBytes(level + _random.NextSingle()),
            tick => [(byte)((level + tick) / 150 % 4)],
            _ => BitConverter.GetBytes((short)level),
            _ => Traffic.Bytes(_random, 2));
    })];

    private T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];
}
