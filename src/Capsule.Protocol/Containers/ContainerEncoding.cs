namespace Capsule.Protocol;

/// <summary>How both blocks of a container are stored.</summary>
public enum ContainerEncoding
{
    /// <summary>Encoding A: 7-bit bytes as they are, and a header of <c>key=value</c> lines.</summary>
    Ascii,

    /// <summary>Encoding B: any bytes, in Base64.</summary>
    Base64,

    /// <summary>Encoding C: CBOR items as they are.</summary>
    Cbor,
}
