namespace Capsule.Protocol;

/// <summary>Bytes that are held back, in one piece. It grows as needed, so an idle port costs little.</summary>
internal sealed class ByteQueue
{
    private byte[] _buffer = [];
    private int _start;

    public int Count { get; private set; }

    /// <summary>The bytes, which stay valid until the next <see cref="Append"/>.</summary>
    public Span<byte> Span => _buffer.AsSpan(_start, Count);

    public void Append(ReadOnlySpan<byte> bytes)
    {
        var count = Count + bytes.Length;
        if (_start + count > _buffer.Length)
        {
            // Leaving half of it free keeps the cost of these moves linear.
            var target = 2 * count <= _buffer.Length ? _buffer : new byte[Math.Max(2 * count, 2 * _buffer.Length)];
            Span.CopyTo(target);
            (_buffer, _start) = (target, 0);
        }

        bytes.CopyTo(_buffer.AsSpan(_start + Count));
        Count = count;
    }

    /// <summary>Empties the queue, and returns what it held.</summary>
    public Span<byte> TakeAll()
    {
        var all = Span;
        (_start, Count) = (0, 0);
        return all;
    }

    public void KeepLast(int count) => (_start, Count) = (_start + Count - count, count);
}
