namespace Capsule.Protocol;

/// <summary>Why bytes are not the RFC 4251 value that was asked for.</summary>
public enum Rfc4251Error
{
    /// <summary>Nothing is wrong.</summary>
    None,

    /// <summary>The input or a prefixed region ends early, or a label is too long.</summary>
    Length,

    /// <summary>A length, or the depth of nesting, is over its limit.</summary>
    Overflow,

    /// <summary>A label is not one of the known ones.</summary>
    Label,

    /// <summary>Text is not UTF-8.</summary>
    CharacterEncoding,

    /// <summary>An mpint starts with a needless zero.</summary>
    MpintEncoding,

    /// <summary>A name in a name-list is empty, or is not ASCII.</summary>
    InvalidName,

    /// <summary>Bytes are left over in the input or in a prefixed region.</summary>
    TrailingData,
}

/// <summary>Bytes are not the RFC 4251 value that was asked for, or a value has no such bytes.</summary>
/// <param name="error">The kind of fault.</param>
/// <param name="message">The fault and its place, in words.</param>
public sealed class Rfc4251Exception(Rfc4251Error error, string message) : FormatException(message)
{
    /// <summary>The kind of fault.</summary>
    public Rfc4251Error Error { get; } = error;
}
