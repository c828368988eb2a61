using System.Text;
using Capsule.Actors.Cluster.Sessions;
using Capsule.Actors.Cluster.Wire;
using Capsule.Protocol;

namespace Capsule.Actors.Cluster.Exporting;

/// <summary>
/// Numbers the frames of one of the station's ports, and packs them once for all its guests. Only whole frames cross,
/// so a gap or a delay never splices two; they have the default preamble, so a guest need not know the port's.
/// </summary>
internal sealed class SharedPort(string name, NodeContext node)
{
    // A line of 256 characters in UTF-8, and its end.
    private const int LongestItem = 1025;

    private readonly byte[] _bytes = new byte[Burst.MaxBytes];
    private ReadOnlyMemory<byte> _mismatched;
    private long _readAt;
    private int _length;
    private int _frames;
    private bool _awaitsFlush;

    public string Name => name;

    public List<OwnerSession> Guests { get; } = [];

    /// <summary>How many frames have been passed on, or would have been had there been a guest.</summary>
    public long Frames { get; private set; }

    /// <summary>True if <see cref="Flush"/> is now due, and was not before.</summary>
    public bool Add(PortEvent traffic)
    {
        if (Guests.Count == 0)
        {
            Frames += traffic is TextReceived ? 0 : 1;
            return false;
        }

        if (traffic.Stamp.Timestamp != _readAt || _length > Burst.MaxBytes - LongestItem)
        {
            Pack();
            _readAt = traffic.Stamp.Timestamp;
        }

        switch (traffic)
        {
            case PacketReceived packet:
                AddFrame(packet.Id, packet.Payload.Span);
                break;
            case PacketMismatched mismatch when AddFrame(mismatch.Id, mismatch.Payload.Span):
                _mismatched = mismatch.Payload;
                break;
            case TextReceived line:
                _length += Encoding.UTF8.GetBytes(line.Text, _bytes.AsSpan(_length));
                _bytes[_length++] = (byte)'\n';
                break;
        }

        (var wasDue, _awaitsFlush) = (_awaitsFlush, true);
        return !wasDue;
    }

    public void Flush()
    {
        _awaitsFlush = false;
        Pack();
    }

    public void Announce() => Guests.ForEach(guest => guest.Announce(this));

    private bool AddFrame(byte id, ReadOnlySpan<byte> payload)
    {
        var coded = _bytes.AsSpan(_length, FrameEncoder.Encode(id, payload, _bytes.AsSpan(_length)));

        // Decoding resumed inside a mismatch. What was found there has crossed with it, and must not cross twice.
        if (!_mismatched.IsEmpty && _mismatched.Span.IndexOf(coded) is >= 0 and var at)
        {
            _mismatched = _mismatched[(at + coded.Length)..];
            return false;
        }

        (_mismatched, _length, _frames) = (default, _length + coded.Length, _frames + 1);
        return true;
    }

    private void Pack()
    {
        if (_length > 0)
        {
            var burst = new Burst(name, Frames, _frames, node.TimeOf(_readAt), _bytes[.._length]);
            (Frames, _frames, _length) = (Frames + _frames, 0, 0);
            foreach (var guest in Guests)
            {
                guest.Queue(burst);
            }
        }
    }
}
