using Capsule.Actors.Recording.Mcap;

namespace Capsule.Actors.Recording.Writing;

/// <summary>A count of reads, writes and events, and of the bytes that they hold.</summary>
internal readonly record struct Amount(long Records, long Bytes)
{
    public static Amount operator +(Amount a, Amount b) => new(a.Records + b.Records, a.Bytes + b.Bytes);

    public static Amount operator -(Amount a, Amount b) => new(a.Records - b.Records, a.Bytes - b.Bytes);

    public override string ToString() => FormattableString.Invariant($"{Records} records ({Bytes} bytes)");
}

/// <summary>The records that will make one chunk.</summary>
internal sealed class Batch
{
    /// <summary>What a record takes beside its data, in memory or in a file with its index.</summary>
    public const int Overhead = 48;

    private readonly List<(McapChannel Channel, McapLabel Label, int End)> _records = [];
    private readonly RecordBuffer _data = new();

    public Amount Amount => new(_records.Count, _data.Length);

    public int Size => _data.Length + (_records.Count * Overhead);

    public bool IsEmpty => _records.Count == 0;

    /// <summary>The plan by which its records are to be read.</summary>
    public IStationPlan? Plan { get; private set; }

    public McapLabel First => _records[0].Label;

    public McapLabel Last => _records[^1].Label;

    public void Add(IStationPlan plan, McapChannel channel, McapLabel label, ReadOnlySpan<byte> data)
    {
        Plan = plan;
        _records.Add((channel, label, _data.Bytes(data).Length));
    }

    public void AddTo(McapWriter writer)
    {
        var start = 0;
        foreach (var (channel, label, end) in _records)
        {
            writer.Add(channel, label, _data.Written[start..end]);
            start = end;
        }
    }

    public void Clear()
    {
        _records.Clear();
        _data.Truncate();
    }
}
