using System.IO.Hashing;

namespace Capsule.Protocol;

/// <summary>
/// A verified container whose payload stays in its stream, so that one of any size takes constant memory. The stream
/// is read twice, since no byte can be trusted before the CRC of all of them is known.
/// </summary>
internal sealed class StreamedContainer
{
    // A whole number of Base64 groups.
    private const int PieceLength = 64 << 10;

    private readonly Stream _file;
    private readonly ContainerEncoding _encoding;
    private readonly long _payloadStart;
    private readonly long _end;

    /// <param name="file">The container from its first byte. It must be able to seek, and is left open.</param>
    /// <exception cref="ContainerException">The first check that failed, in the order of a whole file's.</exception>
    public StreamedContainer(Stream file)
    {
        var start = ReadAt(file, 0, ContainerPrelude.Length);
        var prelude = ContainerPrelude.Parse(start.Span);
        (_file, _encoding, _end) = (file, prelude.Encoding, file.Length);
        _payloadStart = ContainerPrelude.Length + prelude.HeaderLength;

        // A CBOR item may span any number of pieces, so that encoding is checked whole.
        if (_encoding == ContainerEncoding.Cbor || _payloadStart > _end)
        {
            Head = CapsuleContainer.Parse(_end <= Array.MaxLength
                ? ReadAt(file, 0, (int)_end)
                : throw new IOException("A container of encoding C is checked in memory, and this is over 2 GB."));
            return;
        }

        var head = ReadAt(file, 0, (int)_payloadStart);
        var crc = new Crc32();
        crc.Append(head.Span[ContainerPrelude.Length..]);
        ContainerException? badEncoding = null;
        foreach (var (offset, stored) in StoredPieces())
        {
            crc.Append(stored.Span);
            badEncoding ??= FaultIn(stored, offset);
        }

        prelude.RequireCrc(crc.GetCurrentHashAsUInt32());
        Head = CapsuleContainer.Parse(head, verifyCrc: false);
        if (badEncoding is not null) throw badEncoding;
    }

    /// <summary>The prelude and the header. Do not look here for the payload.</summary>
    public CapsuleContainer Head { get; }

    /// <summary>The decoded payload. Each piece is valid until the next is asked for.</summary>
    public IEnumerable<ReadOnlyMemory<byte>> ReadPayload() =>
        StoredPieces().Select(piece => Decode(piece.Stored, piece.Offset));

    private static ReadOnlyMemory<byte> ReadAt(Stream file, long position, int count)
    {
        var bytes = new byte[count];
        file.Position = position;
        return bytes.AsMemory(0, file.ReadAtLeast(bytes, count, throwOnEndOfStream: false));
    }

    private IEnumerable<(long Offset, ReadOnlyMemory<byte> Stored)> StoredPieces()
    {
        var buffer = new byte[PieceLength];
        for (var position = _payloadStart; position < _end; position += PieceLength)
        {
            var count = (int)Math.Min(PieceLength, _end - position);
            _file.Position = position;
            _file.ReadExactly(buffer, 0, count);
            yield return (position - _payloadStart, buffer.AsMemory(0, count));
        }
    }

    private ReadOnlyMemory<byte> Decode(ReadOnlyMemory<byte> stored, long offset)
    {
        if (_encoding == ContainerEncoding.Ascii) AsciiBlocks.Validate(stored.Span, ContainerBlock.Payload, offset);
        return _encoding == ContainerEncoding.Base64
            ? Base64Blocks.Decode(stored.Span, ContainerBlock.Payload)
            : stored;
    }

    private ContainerException? FaultIn(ReadOnlyMemory<byte> stored, long offset)
    {
        try
        {
            Decode(stored, offset);
            return null;
        }
        catch (ContainerException fault)
        {
            return fault;
        }
    }
}
