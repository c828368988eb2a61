using System.Buffers.Binary;
using Capsule.Actors.Recording;
using Capsule.Actors.Recording.Format;
using Capsule.Actors.Recording.Mcap;
using Capsule.Protocol;
using ZstdSharp;

namespace Capsule.Actors.Tests.Recording;

public sealed class DamageTests : IDisposable
{
    private const int Chunks = 4;

    private static readonly McapChannel Radio =
        new RecordedChannel(ChannelKind.In, RecordedPort.Of("radio", new())).ToMcap();

    private readonly TempFolder _folder = new();
    private readonly List<(int Start, int End)> _chunks = [];
    private readonly byte[] _file;

    // Chunk N holds one read: the checksum of frame N - 1, and all else of frame N. Every checksum is the same.
    public DamageTests()
    {
        using var stream = new MemoryStream();
        using var writer = new McapWriter(stream, "test");
        for (var i = 0; i < Chunks; i++)
        {
            writer.Add(Radio, new(0, (ulong)i, (ulong)i), ReadOf(i));
            writer.FlushChunk();
        }

        writer.Finish();
        _file = stream.ToArray();
        for (var at = 8; _file[at] != (byte)Opcode.DataEnd;)
        {
            var end = at + 9 + BinaryPrimitives.ReadInt32LittleEndian(_file.AsSpan(at + 1));
            if (_file[at] == (byte)Opcode.Chunk) _chunks.Add((at, end));
            at = end;
        }
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_file_cut_at_any_offset_gives_its_whole_chunks()
    {
        for (var length = 0; length < _file.Length; length++)
        {
            var (reads, faults) = Read(_file[..length]);

            Assert.Equal(Enumerable.Range(0, _chunks.Count(chunk => chunk.End <= length)), reads);
            Assert.True(faults > 0 || reads.Count == Chunks, $"No warning at {length}.");
        }
    }

    [Fact]
    public void A_real_recording_cut_at_any_offset_opens_and_gives_a_start_of_its_reads()
    {
        var path = _folder.Write("cut.mcap", TestData.Bytes("recording-v1/launch.mcap"));
        var whole = StationRecording.Open(path).Reads().SelectMany(read => read.Bytes.ToArray()).ToArray();
        var lengths = new HashSet<int>();
        using var file = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        while (file.Length > 0)
        {
            file.SetLength(file.Length - 1);
            var bytes = StationRecording.Open(path).Reads().SelectMany(read => read.Bytes.ToArray()).ToArray();
            Assert.True(whole.AsSpan().StartsWith(bytes));
            lengths.Add(bytes.Length);
        }

        Assert.True(lengths.Count >= 3);
    }

    [Theory]
    [InlineData(0x01)]
    [InlineData(0x02)]
    [InlineData(0x03)]
    [InlineData(0x08)]
    [InlineData(0x80)]
    [InlineData(0xFF)]
    public void Damage_at_any_offset_costs_at_most_its_own_chunk_and_is_never_silent(byte flip)
    {
        for (var at = 0; at < _file.Length; at++)
        {
            var damaged = (byte[])_file.Clone();
            damaged[at] ^= flip;
            var (reads, faults) = Read(damaged);

            var untouched = Enumerable.Range(0, Chunks).Where(i => at < _chunks[i].Start || at >= _chunks[i].End);
            Assert.True(reads.SequenceEqual(Enumerable.Range(0, Chunks))
                || (reads.SequenceEqual(untouched) && faults > 0), $"At {at}.");
        }
    }

    [Fact]
    public void Bursts_insertions_and_removals_spare_the_chunks_around_them()
    {
        var random = new Random(5);
        for (var i = 0; i < 3000; i++)
        {
            var (start, junk) = (random.Next(_file.Length), new byte[random.Next(i % 100 == 0 ? 200_000 : 200)]);
            var end = Math.Min(_file.Length, start + random.Next(200));
            random.NextBytes(junk.AsSpan(0, i % 2 * junk.Length));

            var (reads, _) = Read([.. _file[..start], .. junk, .. _file[end..]]);

            Assert.Empty(Enumerable.Range(0, Chunks).Where(n =>
                _chunks[n].End <= start || _chunks[n].Start >= end).Except(reads));
            Assert.Equal(reads.Distinct().Order(), reads);
        }
    }

    [Fact]
    public async Task A_replay_joins_no_frame_across_damage()
    {
        _file[_chunks[1].End - 1] ^= 0xFF;
        var warnings = new List<string>();

        var events = await LiveRun.ReplayAsync(_folder.Write("a.mcap", _file), new() { OnWarning = warnings.Add });

        Assert.Equal([2], events.OfType<PacketReceived>().Select(packet => (int)packet.Payload.Span[0]));
        Assert.Contains(warnings, warning => warning.Contains($"to {_chunks[2].Start} are damaged"));
    }

    [Fact]
    public async Task The_definitions_survive_the_loss_of_the_first_chunks()
    {
        var file = TestData.Bytes("recording-v1/launch.mcap");
        file.AsSpan(0, file.Length / 3).Clear();

        var events = await LiveRun.ReplayAsync(_folder.Write("a.mcap", file));

        Assert.Contains(events, e => e is PacketReceived { Name: "flight" });
    }

    [Theory]
    [InlineData(100, 0)]
    [InlineData(64 << 20, 0)]
    [InlineData(long.MaxValue, 0)]
    [InlineData(100, 8_000_000)]
    [InlineData(100, int.MaxValue)]
    public void False_lengths_and_bombs_allocate_nothing_large(long declared, int falseStored)
    {
        using var zstd = new Compressor(1);
        var (bomb, chunk) = (zstd.Wrap(new byte[64 << 20]).ToArray(), new RecordBuffer());
        var stored = bomb.Length + (long)falseStored;
        chunk.U8((byte)Opcode.Chunk).U64(44 + stored).U64(0L).U64(0L).U64(declared).U32(1).Text("zstd").U64(stored)
            .Bytes(bomb);
        byte[] file = [.. _file[.._chunks[1].Start], .. chunk.Written, .. _file[_chunks[1].Start..]];

        var before = Allocated.OnThisThread;
        var (reads, faults) = Read(file);

        Assert.InRange(Allocated.OnThisThread - before, 0, 500_000);
        Assert.Equal((Chunks, 1), (reads.Count, faults));
    }

    [Fact]
    public void What_is_not_a_recording_of_this_format_is_refused_with_the_reason()
    {
        Assert.Contains("not a Capsule recording", FaultOf(_folder.Write("a.bin", new Reading(1).ToFrame())));
        Assert.Contains("holds no recordings", FaultOf(_folder.Path));
        Assert.Contains("not a Capsule recording", FaultOf(FileWith("/camera", null)));
        Assert.Contains("update Capsule", FaultOf(FileWith(Radio.Topic, "3")));
        Assert.Contains("does not describe a port", FaultOf(FileWith("/capsule/ports/../in", "1")));

        static string FaultOf(string path) =>
            Assert.Throws<InvalidDataException>(() => StationRecording.Open(path)).Message;
    }

    private static byte[] ReadOf(int i) => [0xFF, .. FrameEncoder.Encode(1, [(byte)i, (byte)(255 - i)])[..^1]];

    private static (List<int> Reads, int Faults) Read(byte[] file)
    {
        using var scanner = new McapScanner(new MemoryStream(file));
        var (reads, faults) = (new List<int>(), 0);
        foreach (var message in scanner.Messages(RecordedChannel.From))
        {
            faults += message.Fault is null ? 0 : 1;
            if (message.Fault is not null) continue;
            reads.Add((int)message.Label.LogTime);
            Assert.Equal(ReadOf(reads[^1]), message.Data.ToArray());
        }

        return (reads, faults);
    }

    private string FileWith(string topic, string version)
    {
        using var stream = File.Create(_folder.PathOf("b.mcap"));
        using var writer = new McapWriter(stream, "test");
        var metadata = version is null
            ? []
            : new Dictionary<string, string>(Radio.Metadata) { ["capsule_format"] = version };
        writer.Add(new(topic, "json") { Metadata = metadata }, default, "{}"u8);
        writer.Finish();
        return stream.Name;
    }
}
