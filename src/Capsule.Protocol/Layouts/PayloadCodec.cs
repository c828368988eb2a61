namespace Capsule.Protocol;

/// <summary>All that makes a codec, as data: a shape, and the format in which it travels.</summary>
/// <param name="Shape">The fields.</param>
/// <param name="Codec">One of <see cref="PayloadCodec.Names"/>.</param>
/// <param name="BigEndian">The byte order of a C layout.</param>
/// <param name="Hash">The structure hash of <c>senax-pack</c>.</param>
/// <param name="MaxPayload">The most bytes that its ports carry, if that is not the codec's default.</param>
/// <param name="Prefix">What a line of text starts with; <c>?</c> is any one character.</param>
/// <param name="Separator">What stands between the columns or pairs of a line.</param>
/// <param name="Text">The template of a text command, which takes the place of <paramref name="Codec"/>.</param>
internal sealed record PayloadFormat(
    StructType Shape,
    string Codec = PayloadFormat.C,
    bool BigEndian = false,
    ulong? Hash = null,
    int? MaxPayload = null,
    string? Prefix = null,
    string? Separator = null,
    string? Text = null)
{
    public const string C = "c", Csv = "csv", Pairs = "pairs", Json = "json";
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
        [PayloadFormat.Csv] = format => new CsvCodec(format),
        [PayloadFormat.Pairs] = format => new PairsCodec(format),
        [PayloadFormat.Json] = format => new JsonLineCodec(format),
    };

    protected PayloadCodec(PayloadFormat format)
    {
        Format = format;
        MaxPayload = format.MaxPayload ?? (this is TextCodec ? FramingOptions.DefaultMaxPayload : byte.MaxValue);
        if (MaxPayload is < 0 or > LengthRange.Limit)
            throw new DefinitionException($"a frame carries 0 to {LengthRange.Limit} bytes, not {MaxPayload}");
        if (this is not TextCodec && (format.Prefix ?? format.Separator) is not null)
        {
            var key = format.Prefix is null ? "separator" : "prefix";
            throw new DefinitionException($"only lines of text have a '{key}'; add codec = csv") { Setting = key };
        }

        (Root, Leaves) = Slot.Unfold(format.Shape);
    }

    public static IEnumerable<string> Names => Factories.Keys;

    public PayloadFormat Format { get; }

    public Slot Root { get; }

    /// <summary>The fields that hold values, in the order of their declaration.</summary>
    public IReadOnlyList<Slot> Leaves { get; }

    /// <summary>The most bytes that a payload may take: by default 255, or 4096 for a line of text.</summary>
    public int MaxPayload { get; }

    public abstract LengthRange Length { get; }

    /// <exception cref="DefinitionException">The codec is unknown, or cannot carry the shape.</exception>
    public static PayloadCodec Create(PayloadFormat format) =>
        format.Text is not null ? new TextTemplate(format)
        : Factories.TryGetValue(format.Codec, out var create) ? create(format)
        : throw new DefinitionException(
            $"no codec is named '{Excerpt.Of(format.Codec)}'{NearestName.Hint(format.Codec, Names)}");

    /// <summary>Whether a payload of an allowed length is well formed.</summary>
    public abstract bool Accepts(ReadOnlySpan<byte> payload, out string reason);

    /// <summary>Reads one leaf. It is absent if the payload does not hold it.</summary>
    public abstract FieldValue Read(ReadOnlySpan<byte> payload, Slot leaf);

    /// <summary>Makes a payload from one value for each of <see cref="Leaves"/>, each absent or in range.</summary>
    public abstract byte[] Write(FieldValue[] leaves);
}
