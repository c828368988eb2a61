using System.Buffers;

namespace Capsule.Protocol;

/// <summary>
/// Lets <see cref="Rfc4251Serializer"/> take numbers, strings and lists that have no type of yours around them. The
/// form of each type is found by reflection, once. One that has none throws <see cref="NotSupportedException"/>.
/// </summary>
public static class Rfc4251BareValues
{
    extension(Rfc4251Serializer)
    {
        /// <summary>Returns a bare value's bytes.</summary>
        public static byte[] Serialize<T>(T value) => Rfc4251Serializer.Serialize(new Bare<T>(value));

        /// <summary>Appends a bare value's bytes to a buffer.</summary>
        public static void Serialize<T>(T value, IBufferWriter<byte> output) =>
            Rfc4251Serializer.Serialize(new Bare<T>(value), output);

        /// <summary>Reads bytes that must be one bare value and nothing more.</summary>
        /// <exception cref="Rfc4251Exception">They are not.</exception>
        public static T Deserialize<T>(ReadOnlySpan<byte> bytes)
        {
            var reader = new Rfc4251Reader(bytes);
            var value = Rfc4251Shapes.Of<T>().Read(ref reader);
            return reader.Finish()
                ? value
                : throw new Rfc4251Exception(reader.Error, $"Cannot read {typeof(T).Name}: {reader.ErrorMessage}.");
        }
    }

    private readonly record struct Bare<T>(T Value) : IRfc4251<Bare<T>>
    {
        public static Bare<T> Decode(ref Rfc4251Reader reader) => new(Rfc4251Shapes.Of<T>().Read(ref reader));

        public int GetEncodedLength() => Rfc4251Serializer.Measure(this);

        public void Encode(ref Rfc4251Writer writer) => Rfc4251Shapes.Of<T>().Write(ref writer, Value);
    }
}
