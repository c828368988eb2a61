using System.IO.Hashing;
using ZstdSharp;

namespace Capsule.Actors.Recording.Mcap;

/// <summary>
/// Writes an indexed MCAP file, a chunk at a time. Every chunk repeats the channels that it uses, so it can be read
/// whatever became of the others. A chunk that could not be written leaves no trace, and the next takes its place.
/// </summary>
internal sealed class McapWriter(Stream output, string library, ChunkBuffers? buffers = null) : IDisposable
{
    private const int FastestLevel = 1;

    private readonly Compressor _zstd = new(FastestLevel);
    private readonly Dictionary<McapChannel, Numbered> _channels = [];
    private readonly List<Numbered> _inChunk = [];
    private readonly RecordBuffer _records = buffers?.Records.Reset() ?? new();
    private readonly RecordBuffer _outgoing = buffers?.Outgoing.Reset() ?? new();
    private readonly RecordBuffer _chunkIndexes = new();
    private (ulong First, ulong Last) _chunkTimes = (ulong.MaxValue, 0), _fileTimes = (ulong.MaxValue, 0);
    private int _schemas;

    /// <summary>The bytes that are written for good.</summary>
    public long Length { get; private set; }

    public int Chunks { get; private set; }

    public int Channels => _channels.Count;

    /// <summary>The size of the chunk in the making, before compression.</summary>
    public int PendingLength => _records.Length;

    /// <summary>The size of the index, which is kept in memory until the end.</summary>
    public int IndexLength => _chunkIndexes.Length;

    public void Add(McapChannel channel, McapLabel label, ReadOnlySpan<byte> data)
    {
        if (!_channels.TryGetValue(channel, out var numbered))
        {
            numbered = _channels[channel] =
                new Numbered(channel, _channels.Count, channel.Schema is null ? 0 : ++_schemas);
        }

        if (numbered.Index.Count == 0)
        {
            _inChunk.Add(numbered);
            WriteSchema(_records, numbered);
            WriteChannel(_records, numbered);
        }

        numbered.Index.Add((label.LogTime, _records.Length));
        _chunkTimes = (Math.Min(_chunkTimes.First, label.LogTime), Math.Max(_chunkTimes.Last, label.LogTime));
        using (_records.Record(Opcode.Message))
        {
            _records.U16(numbered.Id).U32(label.Sequence).U64(label.LogTime).U64(label.PublishTime).Bytes(data);
        }
    }

    /// <summary>Hands what was added to the stream, in one write.</summary>
    public void FlushChunk()
    {
        if (_inChunk.Count == 0)
        {
            return;
        }

        var indexed = _chunkIndexes.Length;
        try
        {
            BeginWrite();
            WriteChunkAndIndexes();
            EndWrite();
            (indexed, Chunks) = (_chunkIndexes.Length, Chunks + 1);
            _fileTimes = (Math.Min(_fileTimes.First, _chunkTimes.First), Math.Max(_fileTimes.Last, _chunkTimes.Last));
            _inChunk.ForEach(channel => channel.Messages += channel.Index.Count);
        }
        finally
        {
            _chunkIndexes.Truncate(indexed);
            _inChunk.ForEach(channel => channel.Index.Clear());
            _inChunk.Clear();
            _records.Truncate();
            _chunkTimes = (ulong.MaxValue, 0);
        }
    }

    /// <summary>Writes the last chunk, the summary and the footer. The stream stays open.</summary>
    public void Finish()
    {
        FlushChunk();
        BeginWrite();
        using (_outgoing.Record(Opcode.DataEnd))
        {
            // The chunks have CRCs of their own, and zero says that the section has none.
            _outgoing.U32(0);
        }

        var (summaryAt, summaryStart) = (_outgoing.Length, Position);
        var channels = _channels.Values.Where(channel => channel.Messages > 0).ToList();
        (Opcode Opcode, long Start, long Length)[] groups =
        [
            Group(Opcode.Schema, () => channels.ForEach(channel => WriteSchema(_outgoing, channel))),
            Group(Opcode.Channel, () => channels.ForEach(channel => WriteChannel(_outgoing, channel))),
            Group(Opcode.Statistics, () => WriteStatistics(channels)),
            Group(Opcode.ChunkIndex, () => _outgoing.Bytes(_chunkIndexes.Written)),
        ];

        var offsetsStart = Position;
        foreach (var (opcode, start, length) in groups.Where(group => group.Length > 0))
        {
            using var record = _outgoing.Record(Opcode.SummaryOffset);
            _outgoing.U8((byte)opcode).U64(start).U64(length);
        }

        // The CRC covers the footer's own length, so that cannot be filled in afterwards.
        _outgoing.U8((byte)Opcode.Footer).U64(20L).U64(summaryStart).U64(offsetsStart);
        _outgoing.U32(Crc32.HashToUInt32(_outgoing.Written[summaryAt..])).Bytes(McapFile.Magic);
        EndWrite();
    }

    public void Dispose() => _zstd.Dispose();

    private long Position => Length + _outgoing.Length;

    private void BeginWrite()
    {
        _outgoing.Truncate();
        if (Length == 0)
        {
            using var header = _outgoing.Bytes(McapFile.Magic).Record(Opcode.Header);
            _outgoing.Text("").Text(library);
        }
    }

    private void EndWrite()
    {
        output.Position = Length;
        output.Write(_outgoing.Written);
        Length = Position;
    }

    private void WriteChunkAndIndexes()
    {
        var (start, compressed) = (Position, 0);
        using (_outgoing.Record(Opcode.Chunk))
        {
            _outgoing.U64(_chunkTimes.First).U64(_chunkTimes.Last).U64(_records.Length);
            _outgoing.U32(Crc32.HashToUInt32(_records.Written)).Text(McapFile.Zstd);
            using var data = new RecordBuffer.Measured(_outgoing, sizeof(ulong));
            var at = _outgoing.Length;
            compressed = _zstd.Wrap(_records.Written, _outgoing.Take(Compressor.GetCompressBound(_records.Length)));
            _outgoing.Truncate(at + compressed);
        }

        var end = Position;
        using var chunkIndex = _chunkIndexes.Record(Opcode.ChunkIndex);
        _chunkIndexes.U64(_chunkTimes.First).U64(_chunkTimes.Last).U64(start).U64(end - start);
        using (_chunkIndexes.List())
        {
            foreach (var channel in _inChunk)
            {
                _chunkIndexes.U16(channel.Id).U64(Position);
                using var record = _outgoing.Record(Opcode.MessageIndex);
                using var entries = _outgoing.U16(channel.Id).List();
                channel.Index.ForEach(entry => _outgoing.U64(entry.Time).U64(entry.Offset));
            }
        }

        _chunkIndexes.U64(Position - end).Text(McapFile.Zstd).U64(compressed).U64(_records.Length);
    }

    private (Opcode, long, long) Group(Opcode opcode, Action write)
    {
        var start = Position;
        write();
        return (opcode, start, Position - start);
    }

    private void WriteStatistics(List<Numbered> channels)
    {
        using var record = _outgoing.Record(Opcode.Statistics);
        _outgoing.U64(channels.Sum(channel => channel.Messages)).U16(channels.Count(channel => channel.SchemaId != 0));
        _outgoing.U32((uint)channels.Count).U32(0).U32(0).U32((uint)Chunks);
        using var counts = _outgoing.U64(Math.Min(_fileTimes.First, _fileTimes.Last)).U64(_fileTimes.Last).List();
        channels.ForEach(channel => _outgoing.U16(channel.Id).U64(channel.Messages));
    }

    private static void WriteSchema(RecordBuffer buffer, Numbered numbered)
    {
        if (numbered.Channel.Schema is { } schema)
        {
            using var record = buffer.Record(Opcode.Schema);
            buffer.U16(numbered.SchemaId).Text(schema.Name).Text(schema.Encoding).U32((uint)schema.Data.Length)
                .Bytes(schema.Data);
        }
    }

    private static void WriteChannel(RecordBuffer buffer, Numbered numbered)
    {
        var channel = numbered.Channel;
        using var record = buffer.Record(Opcode.Channel);
        using var metadata =
            buffer.U16(numbered.Id).U16(numbered.SchemaId).Text(channel.Topic).Text(channel.Encoding).List();
        foreach (var (key, value) in channel.Metadata)
        {
            buffer.Text(key).Text(value);
        }
    }

    private sealed record Numbered(McapChannel Channel, int Id, int SchemaId)
    {
        public List<(ulong Time, int Offset)> Index { get; } = [];

        public long Messages { get; set; }
    }
}
