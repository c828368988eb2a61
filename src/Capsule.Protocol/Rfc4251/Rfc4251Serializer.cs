using System.Buffers;
using System.Diagnostics.CodeAnalysis;

namespace Capsule.Protocol;

/// <summary>Writes and reads whole RFC 4251 values.</summary>
public static class Rfc4251Serializer
{
    /// <summary>The exact number of bytes that <see cref="EncodePrefixed"/> writes.</summary>
    public static int GetPrefixedLength<T>(this T value)
        where T : IRfc4251<T> => checked(value.GetEncodedLength() + sizeof(uint));

    /// <summary>Writes a value's encoded length, then the value.</summary>
    public static void EncodePrefixed<T>(this T value, ref Rfc4251Writer writer)
        where T : IRfc4251<T> => writer.WritePrefixed(value);

    /// <summary>Counts the bytes that a value's <see cref="IRfc4251{TSelf}.Encode"/> writes, allocating none.</summary>
    public static int Measure<T>(T value)
        where T : IRfc4251<T> => Write(value, default);

    /// <summary>Returns a value's bytes.</summary>
    public static byte[] Serialize<T>(T value)
        where T : IRfc4251<T>
    {
        var bytes = new byte[Measure(value)];
        Write(value, bytes);
        return bytes;
    }

    /// <summary>Appends a value's bytes to a buffer. A value that cannot be written appends nothing.</summary>
    public static void Serialize<T>(T value, IBufferWriter<byte> output)
        where T : IRfc4251<T> => output.Advance(Write(value, output.GetSpan(Measure(value))));

    /// <summary>Reads bytes that must be one value and nothing more.</summary>
    /// <exception cref="Rfc4251Exception">They are not.</exception>
    public static T Deserialize<T>(ReadOnlySpan<byte> bytes)
        where T : IRfc4251<T>
    {
        var reader = new Rfc4251Reader(bytes);
        var value = reader.Read<T>();
        return reader.Finish()
            ? value
            : throw new Rfc4251Exception(reader.Error, $"Cannot read {typeof(T).Name}: {reader.ErrorMessage}.");
    }

    /// <summary>Reads a payload that must be one value and nothing more, for <see cref="IPacket{TSelf}"/>.</summary>
    public static bool TryReadPayload<T>(ReadOnlySpan<byte> payload, [MaybeNullWhen(false)] out T value)
        where T : IRfc4251<T>
    {
        var reader = new Rfc4251Reader(payload);
        value = reader.Read<T>();
        return reader.Finish();
    }

    /// <summary>Writes a payload and returns its length, for <see cref="IPacket{TSelf}"/>.</summary>
    /// <exception cref="ArgumentException">The value is longer than the destination, or than a frame holds.</exception>
    public static int WritePayload<T>(T value, Span<byte> destination)
        where T : IRfc4251<T> =>
        CountingWriter.RequireFit(Write(value, destination), destination.Length, typeof(T).Name);

    private static int Write<T>(T value, Span<byte> destination)
        where T : IRfc4251<T>
    {
        var writer = new Rfc4251Writer(destination);
        writer.Write(value);
        return writer.Length;
    }
}
