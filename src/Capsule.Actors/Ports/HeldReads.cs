using Capsule.Actors.Timing;

namespace Capsule.Actors.Ports;

/// <summary>
/// The reads that still have bytes in a decoder, oldest first. A frame that was held up behind a false header keeps the
/// time at which it really came, or old telemetry could verify a new command.
/// </summary>
internal sealed class HeldReads
{
    // Each has a byte in the decoder, which bounds them. A Queue of these cannot be compiled ahead, and compiling it
    // would hold up every port just as the first bytes come.
    private Read[] _reads = new Read[2];
    private int _count;

    public bool IsEmpty => _count == 0;

    /// <param name="end">The position in the stream after the read's last byte.</param>
    /// <param name="stamp">When it came.</param>
    public void Add(long end, Stamp stamp)
    {
        if (_count == _reads.Length)
        {
            Array.Resize(ref _reads, 2 * _count);
        }

        _reads[_count++] = new Read(end, stamp);
    }

    /// <summary>When the stream reached a position; the latest read's time if no held one got so far.</summary>
    public Stamp ArrivalOf(long position, Stamp latest) =>
        CountBefore(position) is var index && index < _count ? _reads[index].Stamp : latest;

    public void Forget(long judged)
    {
        if (CountBefore(judged + 1) is > 0 and var spent)
        {
            Array.Copy(_reads, spent, _reads, 0, _count -= spent);
        }
    }

    private int CountBefore(long position)
    {
        var count = 0;
        while (count < _count && _reads[count].End < position)
        {
            count++;
        }

        return count;
    }

    private readonly record struct Read(long End, Stamp Stamp);
}
