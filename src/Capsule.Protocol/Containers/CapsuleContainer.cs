using System.IO.Hashing;

namespace Capsule.Protocol;

/// <summary>A Capsule container file: a header and a payload under one CRC.</summary>
/// <remarks>A container refers to the memory that it was made from, which must not change while it is in use.</remarks>
public sealed class CapsuleContainer
{
    /// <summary>The longest header, in stored bytes.</summary>
    public const int MaxHeaderLength = ushort.MaxValue;

    private readonly ContainerPrelude _prelude;

    private CapsuleContainer(
        ContainerPrelude prelude, ReadOnlyMemory<byte> header, ReadOnlyMemory<byte> payload, bool validateEncoding)
    {
        _prelude = prelude;
        (StoredHeader, StoredPayload) = (Header, Payload) = (header, payload);
        switch (Encoding)
        {
            case ContainerEncoding.Ascii:
                AsciiBlocks.Validate(header.Span, ContainerBlock.Header);
                if (validateEncoding) AsciiBlocks.Validate(payload.Span, ContainerBlock.Payload);
                Fields = AsciiBlocks.ParseFields(header.Span);
                break;
            case ContainerEncoding.Base64:
                Header = Base64Blocks.Decode(header.Span, ContainerBlock.Header);
                Payload = Base64Blocks.Decode(payload.Span, ContainerBlock.Payload);
                break;
            case ContainerEncoding.Cbor when validateEncoding:
                CborBlocks.Validate(header, ContainerBlock.Header);
                CborBlocks.Validate(payload, ContainerBlock.Payload);
                break;
        }
    }

    /// <summary>The format's version. Every version but 0 is read in the same way.</summary>
    public ushort Version => _prelude.Version;

    /// <summary>How both blocks are stored.</summary>
    public ContainerEncoding Encoding => _prelude.Encoding;

    /// <summary>The CRC in the prelude, which is only known to be right if it was verified.</summary>
    public uint DeclaredCrc => _prelude.Crc;

    /// <summary>The header as the file holds it.</summary>
    public ReadOnlyMemory<byte> StoredHeader { get; }

    /// <summary>The payload as the file holds it.</summary>
    public ReadOnlyMemory<byte> StoredPayload { get; }

    /// <summary>The header, decoded.</summary>
    public ReadOnlyMemory<byte> Header { get; }

    /// <summary>The payload, decoded.</summary>
    public ReadOnlyMemory<byte> Payload { get; }

    /// <summary>The header's fields in file order, for encoding A; otherwise null.</summary>
    public IReadOnlyList<KeyValuePair<string, string>>? Fields { get; }

    /// <summary>Reads a whole file.</summary>
    /// <param name="file">The file's bytes.</param>
    /// <param name="verifyCrc">Whether to check the blocks against the declared CRC.</param>
    /// <param name="validateEncoding">
    /// Whether to check an ASCII payload and CBOR blocks, which need no decoding.
    /// </param>
    /// <exception cref="ContainerException">The first check that failed.</exception>
    public static CapsuleContainer Parse(ReadOnlyMemory<byte> file, bool verifyCrc = true, bool validateEncoding = true)
    {
        var prelude = ContainerPrelude.Parse(file.Span);
        var body = file[ContainerPrelude.Length..];
        if (prelude.HeaderLength > body.Length)
        {
            throw new ContainerException(
                ContainerError.HeaderLengthExceedsAvailable,
                $"The file is cut short: its header is {prelude.HeaderLength} bytes, and only {body.Length} follow.")
            {
                Declared = (uint)prelude.HeaderLength,
                Actual = (uint)body.Length,
            };
        }

        if (verifyCrc) prelude.RequireCrc(Crc32.HashToUInt32(body.Span));
        return new(prelude, body[..prelude.HeaderLength], body[prelude.HeaderLength..], validateEncoding);
    }

    /// <summary>Builds a container of encoding A, with its fields in the order given.</summary>
    /// <exception cref="ContainerException">
    /// A field or the payload is not allowed, or the header is too long.
    /// </exception>
    public static CapsuleContainer FromAscii(
        IEnumerable<KeyValuePair<string, string>> fields, ReadOnlyMemory<byte> payload, ushort version = 1) =>
        Build(version, ContainerEncoding.Ascii, AsciiBlocks.FormatFields(fields), payload);

    /// <summary>Builds a container of encoding B from any bytes.</summary>
    /// <exception cref="ContainerException">The header is over 49,149 bytes.</exception>
    public static CapsuleContainer FromBytes(
        ReadOnlySpan<byte> header, ReadOnlySpan<byte> payload, ushort version = 1) =>
        Build(version, ContainerEncoding.Base64, Base64Blocks.Encode(header), Base64Blocks.Encode(payload));

    /// <summary>Builds a container of encoding C from two sequences of CBOR items.</summary>
    /// <exception cref="ContainerException">A block is not CBOR, or the header is too long.</exception>
    public static CapsuleContainer FromCbor(
        ReadOnlyMemory<byte> header, ReadOnlyMemory<byte> payload, ushort version = 1) =>
        Build(version, ContainerEncoding.Cbor, header, payload);

    /// <summary>Makes a file of blocks that are already in stored form, without looking into them.</summary>
    /// <exception cref="ContainerException">The header is too long, or the version is 0.</exception>
    public static byte[] Serialize(
        ContainerEncoding encoding,
        ReadOnlySpan<byte> storedHeader,
        ReadOnlySpan<byte> storedPayload,
        ushort version = 1)
    {
        if (!Enum.IsDefined(encoding)) throw new ArgumentOutOfRangeException(nameof(encoding));
        RequireWritable(version, storedHeader.Length);
        var file = new byte[checked(ContainerPrelude.Length + storedHeader.Length + storedPayload.Length)];
        new ContainerPrelude(version, encoding, storedHeader.Length, CrcOf(storedHeader, storedPayload)).Write(file);
        storedHeader.CopyTo(file.AsSpan(ContainerPrelude.Length));
        storedPayload.CopyTo(file.AsSpan(ContainerPrelude.Length + storedHeader.Length));
        return file;
    }

    /// <summary>Computes the CRC of the stored blocks.</summary>
    public uint ComputeCrc() => CrcOf(StoredHeader.Span, StoredPayload.Span);

    /// <summary>Returns the file's bytes, with a CRC computed anew.</summary>
    public byte[] ToArray() => Serialize(Encoding, StoredHeader.Span, StoredPayload.Span, Version);

    private static CapsuleContainer Build(
        ushort version, ContainerEncoding encoding, ReadOnlyMemory<byte> header, ReadOnlyMemory<byte> payload)
    {
        var prelude = new ContainerPrelude(version, encoding, header.Length, CrcOf(header.Span, payload.Span));
        var container = new CapsuleContainer(prelude, header, payload, validateEncoding: true);
        RequireWritable(version, header.Length);
        return container;
    }

    private static void RequireWritable(ushort version, int headerLength)
    {
        if (headerLength > MaxHeaderLength)
        {
            throw new ContainerException(
                ContainerError.InvalidHeaderLengthField,
                $"The header takes {headerLength} bytes as stored, and the most is {MaxHeaderLength}.");
        }

        ContainerPrelude.RequireVersion(version);
    }

    private static uint CrcOf(ReadOnlySpan<byte> header, ReadOnlySpan<byte> payload)
    {
        var crc = new Crc32();
        crc.Append(header);
        crc.Append(payload);
        return crc.GetCurrentHashAsUInt32();
    }
}
