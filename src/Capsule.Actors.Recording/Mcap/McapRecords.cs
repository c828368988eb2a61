namespace Capsule.Actors.Recording.Mcap;

internal enum Opcode : byte
{
    Header = 0x01,
    Footer = 0x02,
    Schema = 0x03,
    Channel = 0x04,
    Message = 0x05,
    Chunk = 0x06,
    MessageIndex = 0x07,
    ChunkIndex = 0x08,
    Attachment = 0x09,
    Statistics = 0x0B,
    Metadata = 0x0C,
    SummaryOffset = 0x0E,
    DataEnd = 0x0F,
    FirstPrivate = 0x80,
}

internal static class McapFile
{
    /// <summary>An opcode and a length.</summary>
    public const int RecordHeaderLength = 9;

    /// <summary>The most that a chunk or other record may hold, compressed or not.</summary>
    public const int MaxRecordLength = 8 << 20;

    public const string Zstd = "zstd";

    public static ReadOnlySpan<byte> Magic =>
        [0x89, (byte)'M', (byte)'C', (byte)'A', (byte)'P', (byte)'0', (byte)'\r', (byte)'\n'];

    /// <summary>
    /// Grows a buffer in small steps: doubling would let one slightly larger chunk double a reader's memory.
    /// </summary>
    public static void Reserve(ref byte[] buffer, int length)
    {
        if (buffer.Length < length)
        {
            buffer = new byte[length + (length / 16)];
        }
    }
}

internal sealed record McapSchema(string Name, string Encoding, byte[] Data);

/// <summary>A channel. A writer tells channels apart by reference, and numbers them itself.</summary>
internal sealed class McapChannel(string topic, string encoding)
{
    public string Topic => topic;

    public string Encoding => encoding;

    public McapSchema? Schema { get; init; }

    public IReadOnlyDictionary<string, string> Metadata { get; init; } = new Dictionary<string, string>();
}

/// <summary>What a message carries beside its channel and data. Times are nanoseconds since 1970.</summary>
internal readonly record struct McapLabel(uint Sequence, ulong LogTime, ulong PublishTime)
{
    public static ulong Nanoseconds(long utcTicks) =>
        (ulong)Math.Clamp(utcTicks - DateTime.UnixEpoch.Ticks, 0, (long)(ulong.MaxValue / 100)) * 100;

    public static DateTimeOffset TimeOf(ulong nanoseconds) =>
        DateTimeOffset.UnixEpoch.AddTicks((long)(nanoseconds / 100));
}
