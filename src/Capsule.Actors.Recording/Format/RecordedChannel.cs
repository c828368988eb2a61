using System.Globalization;
using Capsule.Actors.Recording.Mcap;
using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Actors.Recording.Format;

/// <summary>What a channel carries. In lower case, each is the last part of a topic.</summary>
internal enum ChannelKind
{
    In,
    Out,
    State,
    Events,
    Station,
    Marks,
    Gaps,
}

/// <summary>All that decoding needs to know of a port.</summary>
internal sealed record RecordedPort(string Name, Preamble Preamble, TimeSpan Gap)
{
    /// <summary>Stands for a framing that no options describe.</summary>
    public const string OwnFraming = "null";

    /// <summary>The framing as JSON, unless it is Capsule.</summary>
    public string? Framing { get; init; }

    public static RecordedPort Of(string name, PortOptions options) => new(name, options.Preamble, options.Gap)
    {
        Framing = FramingOptions.Of(options.Framing) is not { } framing ? OwnFraming
            : framing.Type == FramingType.Capsule ? null
            : framing.ToJson(),
    };

    /// <summary>Null if the port had a program's own framing.</summary>
    public PortOptions? ToOptions()
    {
        try
        {
            return Framing == OwnFraming ? null : new()
            {
                Preamble = Preamble,
                Gap = Gap,
                Framing = Framing is null ? Framings.Capsule : Framings.Create(FramingOptions.FromJson(Framing)),
            };
        }
        catch (DefinitionException fault)
        {
            throw new InvalidDataException($"port {Name} cannot be decoded: {fault.Message}", fault);
        }
    }
}

/// <summary>The channels of a recording, as docs/recording-format.md gives them.</summary>
internal sealed record RecordedChannel(ChannelKind Kind, RecordedPort? Port = null)
{
    /// <summary>Raised only for a change that would make an older reader misread a file.</summary>
    public const string Version = "1";

    /// <summary>For a port whose framing is not Capsule, which a reader of 1 would take it for.</summary>
    public const string FramedVersion = "2";

    private const string Root = "/capsule/", PortsRoot = Root + "ports/";
    private const string VersionKey = "capsule_format", PreambleKey = "preamble", GapKey = "gap_ns";
    private const string FramingKey = "framing";

    private static readonly Dictionary<string, ChannelKind> Kinds = Enum.GetValues<ChannelKind>().ToDictionary(WordFor);

    /// <summary>Null for a channel that is not one of ours.</summary>
    /// <exception cref="InvalidDataException">It is of a later format.</exception>
    public static RecordedChannel? From(McapChannel channel)
    {
        if (!channel.Metadata.TryGetValue(VersionKey, out var version))
        {
            return null;
        }

        if (version is not (Version or FramedVersion))
        {
            throw new InvalidDataException(
                $"its format is {UserText.Quote(version)}, and this version reads up to {FramedVersion}; "
                + "update Capsule");
        }

        var (topic, cut) = (channel.Topic, channel.Topic.LastIndexOf('/'));
        return !Kinds.TryGetValue(topic[(cut + 1)..], out var kind) ? null
            : kind is not (ChannelKind.In or ChannelKind.Out or ChannelKind.State) ? new(kind)
            : topic.StartsWith(PortsRoot, StringComparison.Ordinal) && cut > PortsRoot.Length
                && ReadPort(topic[PortsRoot.Length..cut], channel.Metadata) is { } port ? new(kind, port)
            : throw new InvalidDataException($"its channel {UserText.Quote(topic)} does not describe a port");
    }

    public McapChannel ToMcap()
    {
        var metadata = new Dictionary<string, string> { [VersionKey] = Version };
        if (Port is not null)
        {
            metadata[PreambleKey] = Convert.ToHexStringLower([Port.Preamble.First, Port.Preamble.Second]);
            metadata[GapKey] = ((Int128)Port.Gap.Ticks * 100).ToString(CultureInfo.InvariantCulture);
        }

        if (Port?.Framing is { } framing)
        {
            (metadata[VersionKey], metadata[FramingKey]) = (FramedVersion, framing);
        }

        var topic = Port is null ? Root + WordFor(Kind) : $"{PortsRoot}{Port.Name}/{WordFor(Kind)}";
        var encoding = Kind is ChannelKind.In or ChannelKind.Out ? "application/octet-stream" : "json";
        return new(topic, encoding) { Metadata = metadata };
    }

    private static RecordedPort? ReadPort(string name, IReadOnlyDictionary<string, string> metadata)
    {
        var (hex, nanoseconds) = (metadata.GetValueOrDefault(PreambleKey), metadata.GetValueOrDefault(GapKey));
        if (!PortDescription.IsValidName(name)
            || !ushort.TryParse(hex, NumberStyles.HexNumber, CultureInfo.InvariantCulture, out var preamble)
            || !Int128.TryParse(nanoseconds, CultureInfo.InvariantCulture, out var gap))
        {
            return null;
        }

        var ticks = (long)Int128.Clamp(gap / 100, 1, long.MaxValue);
        return new(name, new Preamble((byte)(preamble >> 8), (byte)preamble), new TimeSpan(ticks))
        {
            Framing = metadata.GetValueOrDefault(FramingKey),
        };
    }

    private static string WordFor(ChannelKind kind) => kind.ToString().ToLowerInvariant();
}
