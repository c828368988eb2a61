namespace Capsule.Protocol;

/// <summary>A type with an RFC 4251 form. <see cref="Rfc4251Attribute"/> implements it, or you can.</summary>
/// <remarks><see cref="Rfc4251Serializer"/> adds the length-prefixed forms of these methods.</remarks>
/// <typeparam name="TSelf">The implementing type.</typeparam>
public interface IRfc4251<TSelf>
    where TSelf : IRfc4251<TSelf>
{
    /// <summary>Reads one value. The result means nothing once <see cref="Rfc4251Reader.Failed"/> is set.</summary>
    static abstract TSelf Decode(ref Rfc4251Reader reader);

    /// <summary>
    /// How many bytes <see cref="Encode"/> writes. <see cref="Rfc4251Serializer.Measure"/> can count them.
    /// </summary>
    int GetEncodedLength();

    /// <summary>Writes this value.</summary>
    void Encode(ref Rfc4251Writer writer);
}

/// <summary>Reads one item of a list, or the content of a prefixed region.</summary>
public delegate T Rfc4251Read<out T>(ref Rfc4251Reader reader);

/// <summary>Writes one item of a list, or the content of a prefixed region.</summary>
public delegate void Rfc4251Write<in T>(ref Rfc4251Writer writer, T value);
