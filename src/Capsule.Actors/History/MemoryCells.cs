using System.Buffers;
using System.Runtime.InteropServices;
using Capsule.Protocol;

namespace Capsule.Actors.History;

/// <summary>
/// The cells of every packet, in bounded memory. The samples and each level have a share of their own, and give up
/// their oldest when it is full. So the past grows coarser, and keeps its extremes. Its owner locks it.
/// </summary>
internal sealed class MemoryCells
{
    public const int SampleBytes = 8 << 20, LevelBytes = 4 << 20;

    private const int CellOverhead = 128, SummaryBytes = 32, MostBytesOfACell = 64 << 10;

    // A step back of over a minute is the wall clock being set, after which the earlier limit means nothing.
    private const long ClockStep = 60_000_000;

    private readonly Dictionary<string, Track> _tracks = [];
    private readonly Level[] _levels = [.. Enumerable.Range(0, Grid.Levels).Select(_ => new Level())];
    private long _firstWithSamples, _sampleSize, _lostUntil;

    /// <summary>How much of the samples' share a packet takes.</summary>
    public static int SizeOf(PacketReceived packet) =>
        SampleHeader.Length + packet.Payload.Length + packet.Data.Stored.Length;

    public PacketReceived? LatestOf(string packet) => _tracks.GetValueOrDefault(packet)?.Latest;

    /// <summary>The time from which every sample of a packet is here.</summary>
    public long ExactFrom(string packet) => Math.Max(
        _lostUntil, _tracks.GetValueOrDefault(packet) is { } track ? Math.Max(track.ExactFrom, track.KeptFrom[0]) : 0);

    public void NoteLoss(long until) => _lostUntil = until;

    public void Add(PacketReceived packet, long time, bool followsGap)
    {
        var track = CollectionsMarshal.GetValueRefOrAddDefault(_tracks, packet.Name!, out _) ??= new Track();
        var series = track.Latest?.Definition == packet.Definition || track.Series?.Reads(packet.Definition!) == true
            ? track.Series!
            : new Series(packet.Definition!);
        if (track.Open is { } open && (followsGap || open.Series != series || !open.Takes(time)
            || track.Samples.WrittenCount >= MostBytesOfACell))
        {
            Close(track, open);
        }

        (track.Series, track.Latest) = (series, packet);
        if (series.Fields.Length > 0)
        {
            var data = packet.Data;
            (track.Open ??= new Cell(series, time, followsGap)).Add(time, data);
            var header = new SampleHeader(time, data.Payload.Length, data.Stored.Length);
            track.Samples.Write(MemoryMarshal.AsBytes([header]));
            track.Samples.Write(data.Payload);
            track.Samples.Write(data.Stored);
        }
    }

    /// <summary>What there is of one field, as it stands. It may be read without the lock.</summary>
    public Snapshot Read(string packet, string path, long from, long to)
    {
        var track = _tracks.GetValueOrDefault(packet) ?? new Track();
        var samples = track.Samples.WrittenSpan.ToArray();
        var (series, index) = (default(Series), -1);
        return new Snapshot([.. _levels.Select((level, i) => PiecesOf(level, track.Newest[i]))], [.. track.KeptFrom]);

        List<Piece> PiecesOf(Level level, Cell? newest)
        {
            List<Piece> pieces = [];
            for (var number = level.Cells.Start; number < level.Cells.End; number++)
            {
                ref var kept = ref level.Cells[number];
                if (kept.Track == track && Has(kept))
                {
                    pieces.Add(PieceOf(kept, level.Summaries[kept.FirstSummary + index]));
                }
            }

            foreach (var cell in new[] { newest, track.Open }.OfType<Cell>())
            {
                var kept = Kept.Of(track, cell) with { Samples = cell == track.Open ? samples : null };
                if (Has(kept))
                {
                    pieces.Add(PieceOf(kept, cell.Fields[index]));
                }
            }

            return pieces;
        }

        bool Has(in Kept kept)
        {
            (series, index) = (kept.Series, kept.Series == series ? index : kept.Series.IndexOf(path));
            return index >= 0 && kept.First < to && kept.Last >= from;
        }

        Piece PieceOf(in Kept kept, Summary values) => new(kept.First, kept.Last, kept.Packets, kept.FollowsGap, values)
        {
            IsSingle = kept.Series.Fields[index].IsSingle,
            Origin = kept.Samples is null ? null : (kept.Series.Fields[index], kept.Samples),
        };
    }

    private static long After(in Kept dropped, long before) =>
        dropped.Last < before - ClockStep ? dropped.Last + 1 : Math.Max(before, dropped.Last + 1);

    private static int SizeOf(Series series) => CellOverhead + (series.Fields.Length * SummaryBytes);

    private void Close(Track track, Cell cell)
    {
        Keep(0, track, cell, [.. track.Samples.WrittenSpan]);
        for (_sampleSize += track.Samples.WrittenCount + SizeOf(cell.Series); _sampleSize > SampleBytes;)
        {
            DropOldestSamples();
        }

        track.Open = null;
        track.Samples.ResetWrittenCount();
        for (var level = 1; level < Grid.Levels; level++)
        {
            ref var coarse = ref track.Newest[level];
            if (coarse?.Takes(cell, level) == false)
            {
                Keep(level, track, coarse, samples: null);
                coarse = null;
            }

            (coarse ??= new Cell(cell.Series, cell.First, cell.FollowsGap)).Add(cell);
        }
    }

    private void Keep(int number, Track track, Cell cell, byte[]? samples)
    {
        var level = _levels[number];
        for (level.Size += SizeOf(cell.Series); level.Size > LevelBytes && level.Cells.Count > 0;)
        {
            var oldest = level.Cells[level.Cells.Start];
            if (oldest.Samples is not null)
            {
                DropOldestSamples();
            }

            level.Cells.RemoveOldest(1);
            level.Summaries.RemoveOldest(oldest.Series.Fields.Length);
            level.Size -= SizeOf(oldest.Series);
            oldest.Track.KeptFrom[number] = After(oldest, oldest.Track.KeptFrom[number]);
        }

        level.Cells.Add(Kept.Of(track, cell) with { FirstSummary = level.Summaries.End, Samples = samples });
        level.Summaries.Add(cell.Fields);
    }

    private void DropOldestSamples()
    {
        ref var oldest = ref _levels[0].Cells[_firstWithSamples++];
        _sampleSize -= oldest.Samples!.Length + SizeOf(oldest.Series);
        (oldest.Samples, oldest.Track.ExactFrom) = (null, After(oldest, oldest.Track.ExactFrom));
    }

    /// <summary>Comes before each packet's payload and stored values.</summary>
    private readonly record struct SampleHeader(long Time, int PayloadLength, int StoredLength)
    {
        public const int Length = 16;
    }

    /// <summary>A copy of one field's cells.</summary>
    internal sealed class Snapshot(List<Piece>[] levels, long[] keptFrom) : IFieldStore
    {
        public bool IsEmpty => levels[^1].Count == 0;

        public long KeptFrom(int level) => keptFrom[level];

        public IEnumerable<Piece> Read(int level, long from, long to) =>
            levels[level].Where(piece => piece.Overlaps(from, to));

        public IEnumerable<Piece> Split(List<Piece> pieces) => pieces.SelectMany(piece =>
            piece.Origin is (Field field, byte[] samples) ? SamplesOf(piece, field, samples) : [piece]);

        private static List<Piece> SamplesOf(Piece piece, Field field, ReadOnlySpan<byte> bytes)
        {
            List<Piece> samples = [];
            while (!bytes.IsEmpty)
            {
                var (time, payload, stored) = MemoryMarshal.Read<SampleHeader>(bytes);
                bytes = bytes[SampleHeader.Length..];
                var data = new PacketData(bytes[..payload], bytes.Slice(payload, stored));
                samples.Add(piece.Sample(samples.Count, time, Series.Read(field, data)));
                bytes = bytes[(payload + stored)..];
            }

            return samples;
        }
    }

    /// <summary>A closed <see cref="Cell"/> as a value. Its summaries are in its level, one for each field.</summary>
    private record struct Kept(Track Track, Series Series, long First, long Last, long Packets, bool FollowsGap)
    {
        public long FirstSummary { get; init; }

        public byte[]? Samples { get; set; }

        public static Kept Of(Track track, Cell cell) =>
            new(track, cell.Series, cell.First, cell.Last, cell.Packets, cell.FollowsGap);
    }

    /// <summary>The closed cells of one width, oldest first.</summary>
    private sealed class Level
    {
        public Ring<Kept> Cells { get; } = new();

        public Ring<Summary> Summaries { get; } = new();

        public long Size { get; set; }
    }

    /// <summary>The packets of one name, whatever their definitions were.</summary>
    private sealed class Track
    {
        public Series? Series { get; set; }

        public PacketReceived? Latest { get; set; }

        /// <summary>The finest cell that is being filled. It is in no level yet.</summary>
        public Cell? Open { get; set; }

        public ArrayBufferWriter<byte> Samples { get; } = new();

        /// <summary>The cell that is being filled on each coarser level. It is not in that level yet.</summary>
        public Cell?[] Newest { get; } = new Cell?[Grid.Levels];

        public long[] KeptFrom { get; } = new long[Grid.Levels];

        public long ExactFrom { get; set; }
    }
}
