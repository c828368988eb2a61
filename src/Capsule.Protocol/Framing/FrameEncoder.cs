using System.Buffers;

namespace Capsule.Protocol;

/// <summary>Writes frames: preamble, id, length, payload, checksum.</summary>
public static class FrameEncoder
{
    /// <summary>The most bytes that one frame carries.</summary>
    public const int MaxPayloadLength = byte.MaxValue;

    /// <summary>The length of the longest frame.</summary>
    public const int MaxCodedLength = MaxPayloadLength + Overhead;

    internal const int HeaderLength = 4;
    internal const int Overhead = HeaderLength + 1;

    /// <summary>The length of the frame around a payload of this length.</summary>
    /// <exception cref="ArgumentOutOfRangeException">No frame can carry such a payload.</exception>
    public static int CodedLength(int payloadLength) => (uint)payloadLength <= MaxPayloadLength
        ? payloadLength + Overhead
        : throw new ArgumentOutOfRangeException(nameof(payloadLength), TooLong(payloadLength));

    /// <summary>Writes a frame into <paramref name="destination"/> and returns its length.</summary>
    /// <exception cref="ArgumentException">The payload is too long, or the destination too short.</exception>
    public static int Encode(byte id, ReadOnlySpan<byte> payload, Span<byte> destination, Preamble? preamble = null)
    {
        var length = CodedLength(payload.Length);
        if (destination.Length < length)
        {
            throw new ArgumentException($"The frame needs {length} bytes; see CodedLength.", nameof(destination));
        }

        // The payload moves first, because it may lie in the destination.
        var checksum = FrameBytes.Checksum(payload);
        payload.CopyTo(destination[HeaderLength..]);
        (destination[0], destination[1]) = preamble ?? Preamble.Default;
        (destination[2], destination[3]) = (id, (byte)payload.Length);
        destination[length - 1] = checksum;
        return length;
    }

    /// <summary>Appends a frame to <paramref name="writer"/>.</summary>
    /// <exception cref="ArgumentException">The payload is too long.</exception>
    public static void Encode(
        byte id, ReadOnlySpan<byte> payload, IBufferWriter<byte> writer, Preamble? preamble = null)
    {
        ArgumentNullException.ThrowIfNull(writer);
        writer.Advance(Encode(id, payload, writer.GetSpan(CodedLength(payload.Length)), preamble));
    }

    /// <summary>Returns a frame in a new array.</summary>
    /// <exception cref="ArgumentException">The payload is too long.</exception>
    public static byte[] Encode(byte id, ReadOnlySpan<byte> payload, Preamble? preamble = null)
    {
        var frame = new byte[CodedLength(payload.Length)];
        Encode(id, payload, frame, preamble);
        return frame;
    }

    internal static string TooLong(int payloadLength) => FormattableString.Invariant(
        $"The payload has {payloadLength} bytes, and a frame carries 0 to {MaxPayloadLength}; ")
        + "split it over several frames.";
}
