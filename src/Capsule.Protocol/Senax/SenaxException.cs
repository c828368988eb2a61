namespace Capsule.Protocol;

/// <summary>Why bytes are not the senax value that was asked for.</summary>
public enum SenaxError
{
    /// <summary>Nothing is wrong.</summary>
    None,

    /// <summary>The input ends early.</summary>
    InsufficientData,

    /// <summary>A bad magic, tag, range, text or length.</summary>
    Decode,

    /// <summary>The value is not the expected kind of struct.</summary>
    InvalidTag,

    /// <summary>The value is not an enum.</summary>
    UnknownTag,

    /// <summary>A field that has no default is absent.</summary>
    MissingRequiredField,

    /// <summary>A tuple struct or tuple variant has another number of fields.</summary>
    FieldCountMismatch,

    /// <summary>The enum has no variant of this id and kind.</summary>
    UnknownVariantId,

    /// <summary>The message was packed from another definition of the type.</summary>
    StructureHashMismatch,

    /// <summary>The message is nested too deeply, or declares too much.</summary>
    LimitExceeded,
}

/// <summary>Bytes are not the senax value that was asked for.</summary>
/// <param name="error">The kind of fault.</param>
/// <param name="message">The fault and its place, in words.</param>
public sealed class SenaxException(SenaxError error, string message) : FormatException(message)
{
    /// <summary>The kind of fault.</summary>
    public SenaxError Error { get; } = error;
}
