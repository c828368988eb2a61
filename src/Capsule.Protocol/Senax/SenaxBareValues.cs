using System.Buffers;

namespace Capsule.Protocol;

/// <summary>
/// Lets <see cref="SenaxSerializer"/> take numbers, strings and collections that have no type of yours around them. The
/// form of each type is found by reflection, once. One that has none throws <see cref="NotSupportedException"/>.
/// </summary>
public static class SenaxBareValues
{
    extension(SenaxSerializer)
    {
        /// <summary>Returns a bare value's message.</summary>
        public static byte[] Serialize<T>(T value, SenaxFormat format = default) =>
            SenaxSerializer.Serialize(new Bare<T>(value), format);

        /// <summary>Appends a bare value's message to a buffer.</summary>
        public static void Serialize<T>(T value, IBufferWriter<byte> output, SenaxFormat format = default) =>
            SenaxSerializer.Serialize(new Bare<T>(value), output, format);

        /// <summary>Reads the bare value at the start of a message. Bytes after it are left unread.</summary>
        /// <exception cref="SenaxException">The bytes are not such a value.</exception>
        public static T Deserialize<T>(ReadOnlySpan<byte> message, SenaxFormat format = default)
        {
            var reader = new SenaxReader(message, format);
            var value = SenaxShapes.Of<T>().Read(ref reader);
            return reader.Failed
                ? throw new SenaxException(reader.Error, $"Cannot read {typeof(T).Name}: {reader.ErrorMessage}.")
                : value;
        }

        /// <summary>Whether a bare value is its type's default: zero, false, empty or none.</summary>
        public static bool IsDefault<T>(T value) => SenaxShapes.Of<T>().IsDefault(value);
    }

    private readonly record struct Bare<T>(T Value) : ISenax<Bare<T>>
    {
        public static Bare<T> ReadSenax(ref SenaxReader reader) => new(SenaxShapes.Of<T>().Read(ref reader));

        public void WriteSenax(ref SenaxWriter writer) => SenaxShapes.Of<T>().Write(ref writer, Value);
    }
}
