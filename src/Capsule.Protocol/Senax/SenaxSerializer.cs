using System.Buffers;
using System.Diagnostics.CodeAnalysis;

namespace Capsule.Protocol;

/// <summary>Writes and reads whole senax messages. The default format is encode mode of version 0.2.2.</summary>
public static class SenaxSerializer
{
    private const int UsualLength = 256;

    /// <summary>Returns a value's message.</summary>
    public static byte[] Serialize<T>(T value, SenaxFormat format = default)
        where T : ISenax<T>
    {
        Span<byte> small = stackalloc byte[UsualLength];
        if (TrySerialize(value, small, out var length, format)) return small[..length].ToArray();
        var message = new byte[length];
        TrySerialize(value, message, out _, format);
        return message;
    }

    /// <summary>Appends a value's message to a buffer.</summary>
    public static void Serialize<T>(T value, IBufferWriter<byte> output, SenaxFormat format = default)
        where T : ISenax<T>
    {
        if (!TrySerialize(value, output.GetSpan(), out var length, format))
            TrySerialize(value, output.GetSpan(length), out _, format);
        output.Advance(length);
    }

    /// <summary>Writes a value's message if it fits. Either way, <paramref name="length"/> is the message's.</summary>
    public static bool TrySerialize<T>(T value, Span<byte> destination, out int length, SenaxFormat format = default)
        where T : ISenax<T>
    {
        var writer = new SenaxWriter(destination, format);
        writer.Write(value);
        length = writer.Length;
        return length <= destination.Length;
    }

    /// <summary>Reads the value at the start of a message. Bytes after it are left unread.</summary>
    /// <exception cref="SenaxException">The bytes are not such a value.</exception>
    public static T Deserialize<T>(ReadOnlySpan<byte> message, SenaxFormat format = default)
        where T : ISenax<T>
    {
        var reader = new SenaxReader(message, format);
        var value = reader.Read<T>();
        return reader.Failed
            ? throw new SenaxException(reader.Error, $"Cannot read {typeof(T).Name}: {reader.ErrorMessage}.")
            : value;
    }

    /// <summary>Reads a payload that must be one value and nothing more, for <see cref="IPacket{TSelf}"/>.</summary>
    public static bool TryReadPayload<T>(
        ReadOnlySpan<byte> payload, [MaybeNullWhen(false)] out T value, SenaxFormat format = default)
        where T : ISenax<T>
    {
        var reader = new SenaxReader(payload, format);
        value = reader.Read<T>();
        return !reader.Failed && reader.Remaining == 0;
    }

    /// <summary>Writes a payload and returns its length, for <see cref="IPacket{TSelf}"/>.</summary>
    /// <exception cref="ArgumentException">
    /// The message is longer than the destination, or than a frame holds.
    /// </exception>
    public static int WritePayload<T>(T value, Span<byte> destination, SenaxFormat format = default)
        where T : ISenax<T>
    {
        TrySerialize(value, destination, out var length, format);
        return CountingWriter.RequireFit(length, destination.Length, typeof(T).Name);
    }

    /// <summary>A type's default value, as an absent field gets it.</summary>
    public static T DefaultOf<T>()
        where T : ISenax<T> => T.SenaxDefault;

    /// <summary>Whether a <see cref="SenaxFieldAttribute.SkipDefault"/> field with this value is left out.</summary>
    public static bool IsDefault<T>(T value)
        where T : ISenax<T> => T.IsSenaxDefault(value);

    /// <summary>The id of a field or variant of this name.</summary>
    public static ulong IdOf(string name) => SenaxCrc.IdOf(name);

    /// <summary>The structure hash of a text such as <c>type:User|struct|named|id:u32|name:String</c>.</summary>
    public static ulong HashOf(string structure) => SenaxCrc.Of(structure);
}
