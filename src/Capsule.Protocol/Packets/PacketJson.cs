using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Capsule.Protocol;

/// <summary>Definitions as JSON that needs neither header nor settings. Recordings hold it, so it only grows.</summary>
internal static partial class PacketJson
{
    public static string Write(IEnumerable<PacketDefinition> packets) =>
        JsonSerializer.Serialize([.. packets.Select(Store)], Context.Default.StoredPacketArray);

    /// <summary>Only what decides a packet's values, for comparing two definitions.</summary>
    public static string WriteMeaning(PacketDefinition packet)
    {
        var conversions = packet.Fields?.Rules.Select(rule => rule.Conversion())
            .Where(rule => rule != new FieldRule(rule.Path))
            .OrderBy(rule => rule.Path, StringComparer.Ordinal).ToList();
        var meaning = Store(packet) with
        {
            Name = "",
            Ports = [],
            StaleAfter = null,
            Counter = null,
            CounterBits = null,
            CounterGroup = null,
            ReplyOnly = null,
            Rules = conversions,
        };
        return JsonSerializer.Serialize([meaning], Context.Default.StoredPacketArray);
    }

    /// <exception cref="DefinitionException">The text does not hold valid definitions.</exception>
    public static IReadOnlyList<PacketDefinition> Read(string json) => Guard(() =>
    {
        List<PacketDefinition> packets = [];
        foreach (var stored in JsonSerializer.Deserialize(json, Context.Default.StoredPacketArray) ?? [])
            packets.Add(Restore(stored, packets));
        packets.ForEach(packet => packet.Fields?.Complete());
        return packets;
    });

    /// <summary>Reads the layout that a generated type describes itself with.</summary>
    public static PayloadFormat ReadFormat(string json) =>
        Guard(() => JsonSerializer.Deserialize(json, Context.Default.PayloadFormat) ?? throw new JsonException("null"));

    private static T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception e) when (e is JsonException or NotSupportedException or FormatException or OverflowException
            or FieldRuleException or NullReferenceException) // The serializer lets null through as a list's element.
        {
            throw new DefinitionException($"the stored packet definitions are damaged: {e.Message}");
        }
    }

    private static StoredPacket Store(PacketDefinition packet) => new(
        packet.Name, packet.FrameId, packet.Lengths.Min, packet.Lengths.Max, packet.Ports, packet.StaleAfter,
        packet.Counter?.Path, packet.Fields?.Codec.Format, packet.Fields?.Rules,
        packet.Fields?.UsedConstants.Select(c => new StoredConstant(c.Key, c.Value.Kind, $"{c.Value}")).ToList(),
        packet.IsReplyOnly ? true : null,
        packet.CounterBits, packet.CounterGroup, packet.Clock?.Field.Path, packet.Clock?.Unit,
        packet.When?.Formula.Text);

    private static PacketDefinition Restore(StoredPacket stored, List<PacketDefinition> packets)
    {
        if (stored.Format is null)
        {
            if (stored is not { MinLength: >= 0 and <= LengthRange.Limit, MaxLength: >= 0 and <= LengthRange.Limit })
                throw new FormatException($"a payload has 0 to {LengthRange.Limit} bytes");
            return new PacketDefinition(stored.Name, stored.Id, new LengthRange(stored.MinLength, stored.MaxLength))
            {
                Ports = stored.Ports,
                StaleAfter = stored.StaleAfter,
            };
        }

        var constants = new Constants(
            (stored.Constants ?? []).DistinctBy(c => c.Name).ToDictionary(c => c.Name, Parse));
        var fields = new FieldModel(
            stored.Name, PayloadCodec.Create(stored.Format), stored.Rules ?? [], constants, packets)
        {
            StaleAfter = stored.StaleAfter,
        };
        return new PacketDefinition(stored.Name, stored.Id, fields)
        {
            Ports = stored.Ports,
            StaleAfter = stored.StaleAfter,
            Counter = stored.Counter is null ? null : fields.GetCounter(stored.Counter),
            IsReplyOnly = stored.ReplyOnly == true,
            CounterBits = stored.CounterBits is null or (> 1 and <= 64) ? stored.CounterBits : throw Damaged("counter"),
            CounterGroup = stored.CounterGroup,
            Clock = stored.Clock is null ? null : new(
                fields.GetRaw(stored.Clock), stored.ClockUnit is { Ticks: > 0 } unit ? unit : throw Damaged("clock")),
            When = stored.When is null ? null : fields.BindRaw(stored.When),
        };
    }

    private static FormatException Damaged(string what) => new($"the {what} makes no sense");

    private static Number Parse(StoredConstant constant) => constant.Kind switch
    {
        NumberKind.Signed => Number.Of(long.Parse(constant.Value, CultureInfo.InvariantCulture)),
        NumberKind.Unsigned => Number.Of(ulong.Parse(constant.Value, CultureInfo.InvariantCulture)),
        _ => Number.Of(double.Parse(constant.Value, CultureInfo.InvariantCulture)),
    };

    private sealed record StoredConstant(string Name, NumberKind Kind, string Value);

    private sealed record StoredPacket(
        string Name,
        uint Id,
        int MinLength,
        int MaxLength,
        IReadOnlyList<string> Ports,
        TimeSpan? StaleAfter = null,
        string? Counter = null,
        PayloadFormat? Format = null,
        IReadOnlyList<FieldRule>? Rules = null,
        IReadOnlyList<StoredConstant>? Constants = null,
        bool? ReplyOnly = null,
        int? CounterBits = null,
        string? CounterGroup = null,
        string? Clock = null,
        TimeSpan? ClockUnit = null,
        string? When = null);

    [JsonSourceGenerationOptions(
        PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        UseStringEnumConverter = true,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        AllowOutOfOrderMetadataProperties = true,
        MaxDepth = 128)]
    [JsonSerializable(typeof(StoredPacket[]))]
    private sealed partial class Context : JsonSerializerContext;
}
