using Capsule.Protocol;

namespace Capsule.Actors.Cluster.Wire;

/// <summary>The form in which a port's frames cross to a guest, which need not know the port's own framing.</summary>
internal enum Link
{
    Capsule,
    Lines,

    /// <summary>Any other binary framing, a user's own too.</summary>
    Wide,
}

internal static class Links
{
    /// <summary>The longest burst: one frame of the longest payload, stuffed.</summary>
    public const int LongestFrame = LengthRange.Limit + 1024;

    private static readonly IFraming Lines =
        Framings.Create(new(FramingType.Lines) { MaxPayload = LengthRange.Limit });

    // The checksum is what tells a frame from the text between frames.
    private static readonly IFraming Wide = Framings.Create(
        new(FramingType.Cobs) { Header = ["u32 id"], Checksum = Checksum.Crc32, MaxPayload = LengthRange.Limit });

    public static Link For(IFraming? framing) =>
        framing switch { null or CapsuleFraming => Link.Capsule, LineFraming => Link.Lines, _ => Link.Wide };

    public static IFraming Framing(this Link link) =>
        link switch { Link.Lines => Lines, Link.Wide => Wide, _ => Framings.Capsule };
}
