namespace Capsule.Protocol;

/// <summary>All that makes a codec, as data: a shape, and the format in which it travels.</summary>
/// <param name="Shape">The fields.</param>
/// <param name="Codec">One of <see cref="PayloadCodec.Names"/>.</param>
/// <param name="BigEndian">The byte order of a C layout.</param>
/// <param name="Hash">The structure hash of <c>senax-pack</c>.</param>
internal sealed record PayloadFormat(
    StructType Shape, string Codec = PayloadFormat.C, bool BigEndian = false, ulong? Hash = null)
{
    public const string C = "c";
}

/// <summary>Reads and writes the unconverted values of one kind of payload.</summary>
internal abstract class PayloadCodec
{
    private static readonly Dictionary<string, Func<PayloadFormat, PayloadCodec>> Factories = new()
    {
        [PayloadFormat.C] = format => new StructCodec(format),
        ["senax"] = format => new SenaxCodec(format, SenaxFormat.Encode),
        ["senax-pack"] = format => new SenaxCodec(format, SenaxFormat.Pack),
        ["rfc4251"] = format => new Rfc4251Codec(format),
    };

    protected PayloadCodec(PayloadFormat format)
    {
        Format = format;
        (Root, Leaves) = Slot.Unfold(format.Shape);
    }

    public static IEnumerable<string> Names => Factories.Keys;

    public PayloadFormat Format { get; }

    public Slot Root { get; }

    /// <summary>The fields that hold values, in the order of their declaration.</summary>
    public IReadOnlyList<Slot> Leaves { get; }

    public abstract PayloadLength Length { get; }

    /// <exception cref="DefinitionException">The codec is unknown, or cannot carry the shape.</exception>
    public static PayloadCodec Create(PayloadFormat format) =>
        Factories.TryGetValue(format.Codec, out var create)
            ? create(format)
            : throw new DefinitionException(
                $"no codec is named '{format.Codec}'{NearestName.Hint(format.Codec, Names)}");

    /// <summary>Whether a payload of an allowed length is well formed.</summary>
    public abstract bool Accepts(ReadOnlySpan<byte> payload, out string reason);

    /// <summary>Reads one leaf. It is absent if the payload does not hold it.</summary>
    public abstract FieldValue Read(ReadOnlySpan<byte> payload, Slot leaf);

    /// <summary>Makes a payload from one value for each of <see cref="Leaves"/>, each absent or in range.</summary>
    public abstract byte[] Write(FieldValue[] leaves);
}
