using System.IO.Hashing;
using ZstdSharp;

namespace Capsule.Actors.Recording.Mcap;

/// <summary>
/// The fields before a chunk's data. Its lengths must agree, which is how a chunk is known amid damage.
/// </summary>
internal readonly record struct ChunkHeader(
    int Length, int StoredLength, int ContentLength, uint Crc, bool IsCompressed)
{
    /// <summary>The length with zstd, opcode included.</summary>
    public const int MaxLength = McapFile.RecordHeaderLength + 44;

    /// <summary>Null unless the bytes start a chunk within the limits. The opcode is not looked at.</summary>
    public static ChunkHeader? Parse(ReadOnlyMemory<byte> bytes)
    {
        var fields = new RecordFields(bytes);
        fields.U8();
        var recordLength = fields.U64();
        fields.Take(2 * sizeof(ulong));
        var (contentLength, crc) = (fields.U64(), fields.U32());
        var compression = fields.Take(fields.U32()).Span;
        var storedLength = fields.U64();
        var length = bytes.Length - fields.Rest.Length;
        return !fields.IsCut && Math.Max(contentLength, storedLength) <= McapFile.MaxRecordLength
            && recordLength == storedLength + (ulong)(length - McapFile.RecordHeaderLength)
            && (compression.IsEmpty ? contentLength == storedLength : compression.SequenceEqual("zstd"u8))
                ? new(length, (int)storedLength, (int)contentLength, crc, !compression.IsEmpty)
                : null;
    }

    /// <summary>The chunk's records, or null if they are damaged. No more is inflated than was declared.</summary>
    public ReadOnlyMemory<byte>? Open(ReadOnlyMemory<byte> stored, Decompressor zstd, ref byte[] buffer)
    {
        var content = stored;
        if (IsCompressed)
        {
            McapFile.Reserve(ref buffer, ContentLength);
            content = buffer.AsMemory(0, ContentLength);
            try
            {
                if (zstd.Unwrap(stored.Span, buffer.AsSpan(0, ContentLength)) != ContentLength)
                {
                    return null;
                }
            }
            catch (ZstdException)
            {
                return null;
            }
        }

        return Crc == 0 || Crc == Crc32.HashToUInt32(content.Span) ? content : (ReadOnlyMemory<byte>?)null;
    }
}
