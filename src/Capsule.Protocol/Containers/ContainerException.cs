namespace Capsule.Protocol;

/// <summary>What is wrong with a container, in the order that a reader checks.</summary>
public enum ContainerError
{
    /// <summary>There are fewer than the 24 bytes of the prelude.</summary>
    FileTooShort,

    /// <summary>The file does not start with <c>CAPSULE</c>.</summary>
    InvalidMagic,

    /// <summary>The version is not upper-case hex.</summary>
    InvalidVersionField,

    /// <summary>The version is 0.</summary>
    ReservedVersion,

    /// <summary>The encoding is not <c>A</c>, <c>B</c> or <c>C</c>.</summary>
    InvalidEncodingField,

    /// <summary>The header's length is not upper-case hex, or a header to be written is over 65,535 bytes.</summary>
    InvalidHeaderLengthField,

    /// <summary>The CRC is not upper-case hex.</summary>
    InvalidBodyCrcField,

    /// <summary>The file ends inside the header.</summary>
    HeaderLengthExceedsAvailable,

    /// <summary>The blocks do not have the declared CRC.</summary>
    CrcMismatch,

    /// <summary>A block of encoding A has a byte of 0x80 or more.</summary>
    NonAsciiByte,

    /// <summary>A header of encoding A is not a list of fields with distinct, valid keys.</summary>
    InvalidAsciiHeader,

    /// <summary>A block of encoding B is not Base64.</summary>
    InvalidBase64,

    /// <summary>A block of encoding C is not a sequence of CBOR items.</summary>
    InvalidCbor,
}

/// <summary>The two blocks of a container.</summary>
public enum ContainerBlock
{
    /// <summary>The first block.</summary>
    Header,

    /// <summary>The second block, which runs to the end of the file.</summary>
    Payload,
}

/// <summary>Bytes are not a container, or parts do not make one.</summary>
/// <param name="error">The kind of fault.</param>
/// <param name="message">The fault, in words.</param>
public sealed class ContainerException(ContainerError error, string message) : FormatException(message)
{
    /// <summary>The kind of fault.</summary>
    public ContainerError Error { get; } = error;

    /// <summary>The block whose encoding is at fault, if one's is.</summary>
    public ContainerBlock? Block { get; init; }

    /// <summary>Where in its block a byte that is not ASCII lies.</summary>
    public int? Offset { get; init; }

    /// <summary>The header length or the CRC that the prelude declares, if that is the fault.</summary>
    public uint? Declared { get; init; }

    /// <summary>The length available or the CRC computed, beside <see cref="Declared"/>.</summary>
    public uint? Actual { get; init; }

    internal static ContainerException In(
        ContainerBlock block, ContainerError error, string fault, int? offset = null) =>
        new(error, $"The {(block == ContainerBlock.Header ? "header" : "payload")} {fault}")
        {
            Block = block,
            Offset = offset,
        };
}
