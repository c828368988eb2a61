using System.Text;
using Capsule.Actors.Cluster.Sessions;
using Capsule.Actors.Cluster.Wire;
using Capsule.Protocol;

namespace Capsule.Actors.Cluster.Exporting;

/// <summary>
/// Numbers the frames of one of the station's ports, and packs them once for all its guests. Only whole frames cross,
/// so a gap or a delay never splices two; they cross in the form of their <see cref="Link"/>.
/// </summary>
internal sealed class SharedPort(string name, NodeContext node)
{
    private byte[] _bytes = new byte[Burst.MaxBytes];
    private ReadOnlyMemory<byte> _mismatched;
    private long _readAt;
    private int _length;
    private int _frames;
    private bool _awaitsFlush;

    public string Name => name;

    public Link Link { get; set; }

    public List<OwnerSession> Guests { get; } = [];

    /// <summary>How many frames have been passed on, or would have been had there been a guest.</summary>
    public long Frames { get; private set; }

    /// <summary>True if <see cref="Flush"/> is now due, and was not before.</summary>
    public bool Add(PortEvent traffic)
    {
        if (Guests.Count == 0)
        {
            Frames += traffic is TextReceived { Line.IsEmpty: true } ? 0 : 1;
            return false;
        }

        if (traffic.Stamp.Timestamp != _readAt)
        {
            Pack();
            _readAt = traffic.Stamp.Timestamp;
        }

        switch (traffic)
        {
            case PacketReceived { Definition.IsReplyOnly: true } reply:
                // A guest does not know the question, and would take the line for any packet that it fits.
                AddText(LineText.Of(reply.Payload.Span));
                _frames++;
                break;
            case PacketReceived packet:
                AddFrame(packet.FrameId, packet.Payload.Span);
                break;
            case PacketMismatched mismatch when AddFrame(mismatch.FrameId, mismatch.Payload.Span):
                _mismatched = mismatch.Payload;
                break;
            case TextReceived { Line.IsEmpty: false } line:
                AddFrame(0, line.Line.Span);
                break;
            case TextReceived line:
                AddText(line.Text);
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

    // Among lines, a control character keeps text from being read as values. Among stuffed frames, a zero ends it.
    private void AddText(string text)
    {
        var line = Link switch { Link.Lines => $"\u0001{text}\n", Link.Wide => $"{text}\n\0", _ => $"{text}\n" };
        var length = Encoding.UTF8.GetBytes(line, Room(Encoding.UTF8.GetByteCount(line)));
        _length += length;
    }

    private Span<byte> Room(int length)
    {
        if (_length + length > Burst.MaxBytes)
        {
            Pack();
        }

        _bytes = length > _bytes.Length ? new byte[length] : _bytes;
        return _bytes.AsSpan(_length);
    }

    private bool AddFrame(uint id, ReadOnlySpan<byte> payload)
    {
        var framer = Link.Framing().CreateFramer();
        var room = Room(framer.GetMaxFrameLength(payload.Length));
        var coded = room[..framer.Write(id, payload, room)];

        // Decoding resumed inside a mismatch. What was found there has crossed with it, and must not cross twice.
        if (Link == Link.Capsule && !_mismatched.IsEmpty && _mismatched.Span.IndexOf(coded) is >= 0 and var at)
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
