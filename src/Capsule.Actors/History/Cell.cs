using Capsule.Protocol;

namespace Capsule.Actors.History;

/// <summary>
/// Sums up packets of one series that came one after the other, within one cell of the <see cref="Grid"/>. A gap, or
/// time that steps back and forth, gives several for the same place.
/// </summary>
internal sealed class Cell(Series series, long time, bool followsGap)
{
    private const int MostPackets = 4096;

    public Series Series => series;

    public bool FollowsGap => followsGap;

    public long First { get; private set; } = time;

    public long Last { get; private set; } = time;

    public long Packets { get; private set; }

    public Summary[] Fields { get; } = new Summary[series.Fields.Length];

    /// <summary>Whether a packet of this time belongs in this cell of the finest level.</summary>
    public bool Takes(long time) => Grid.Floor(time, 0) == Grid.Floor(First, 0) && Packets < MostPackets;

    /// <summary>
    /// Whether a finest cell belongs in this one of a coarser level. A gap is kept if it is wide enough to be seen.
    /// </summary>
    public bool Takes(Cell finest, int level) =>
        finest.Series == series && Grid.Floor(finest.First, level) == Grid.Floor(First, level)
        && !(finest.FollowsGap && finest.First - Last >= Grid.WidthOf(level) / 4);

    public void Add(long time, PacketData data)
    {
        (First, Last, Packets) = (Math.Min(First, time), Math.Max(Last, time), Packets + 1);
        for (var i = 0; i < Fields.Length; i++)
        {
            Fields[i] += Summary.Of(Series.Read(series.Fields[i], data));
        }
    }

    public void Add(Cell other)
    {
        (First, Last, Packets) = (Math.Min(First, other.First), Math.Max(Last, other.Last), Packets + other.Packets);
        for (var i = 0; i < Fields.Length; i++)
        {
            Fields[i] += other.Fields[i];
        }
    }
}
