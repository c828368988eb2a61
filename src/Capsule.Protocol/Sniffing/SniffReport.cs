using System.Globalization;
using static System.FormattableString;

namespace Capsule.Protocol;

/// <summary>What the sniffer found, for a person and as a station file.</summary>
internal sealed class SniffReport(Finding finding, IReadOnlyList<Arrival> arrivals)
{
    public const string PortName = "device";

    // A packet is stale after this many of its periods, or twice the longest wait that was seen.
    private const int StalePeriods = 5;

    public BuiltInFraming Framing { get; } = (BuiltInFraming)Framings.Create(finding.Options);

    public IReadOnlyList<SniffedPacket> Packets => finding.Packets;

    /// <summary>From 0 to 1. Of captures of one device at several baud rates, the right one scores highest.</summary>
    public double Score => finding.Coverage * finding.Trust;

    /// <summary>Packets a second, or null if the times do not tell.</summary>
    public double? RateOf(SniffedPacket packet) => Waits(packet) is var waits && waits.Sum() is > 0 and var seconds
        ? waits.Count / seconds
        : null;

    /// <summary>In whole seconds, and at least one.</summary>
    public TimeSpan? StaleAfterOf(SniffedPacket packet) => RateOf(packet) is { } rate
        ? TimeSpan.FromSeconds(Math.Ceiling(Math.Max(StalePeriods / rate, 2 * Waits(packet).Max())))
        : null;

    /// <summary>The findings, a line each.</summary>
    public IEnumerable<string> Describe()
    {
        yield return $"framing  {Framing}";
        yield return Invariant($"explains {100 * finding.Coverage:F0}% of the bytes");
        foreach (var packet in Packets)
        {
            var rate = RateOf(packet) is { } perSecond ? Invariant($", {perSecond:0.##} a second") : "";
            yield return Invariant($"packet   {packet.Name}: {packet.Ends.Count} seen{rate}; ")
                + string.Join(", ", packet.Layout.DefaultIfEmpty("no payload"));
        }

        if (finding.Options is { Type: not (FramingType.Lines or FramingType.Capsule), Checksum.Size: 0 })
            yield return "note     no known checksum fits; if there is one, it is at the end of each payload";
    }

    /// <param name="transport">The port's other keys, such as <c>serial = "/dev/ttyUSB0"</c>.</param>
    public string ToStationFile(params IEnumerable<string> transport) => string.Join('\n', (string[])
    [
        "capsule {",
        $"  ports.{PortName} {{",
        .. transport.Select(line => $"    {line}"),
        $"    framing = {Framing}",
        "  }",
        "  packets {",
        .. Packets.SelectMany(packet =>
            (string[])[$"    {packet.Name} {{", .. Settings(packet).Select(line => $"      {line}"), "    }"]),
        "  }",
        "}",
        "",
    ]);

    private IEnumerable<string> Settings(SniffedPacket packet)
    {
        yield return packet.Id is { } id ? $"id = 0x{id:X2}" : $"codec = {packet.Codec}";
        if (packet.Prefix is { } prefix) yield return $"prefix = {FramingText.Quote(prefix)}";
        if (packet.Separator is { } separator) yield return $"separator = {FramingText.Quote(separator)}";
        yield return $"layout = [{string.Join(", ", packet.Layout.Select(FramingText.Quote))}]";
        if (StaleAfterOf(packet) is { } stale)
            yield return $"stale-after = {stale.TotalSeconds.ToString("F0", CultureInfo.InvariantCulture)}s";
    }

    /// <summary>The seconds from each packet to the next.</summary>
    private List<double> Waits(SniffedPacket packet)
    {
        var (times, read) = (new List<double>(), 0);
        foreach (var end in packet.Ends)
        {
            while (read < arrivals.Count && arrivals[read].End < end) read++;
            if (read < arrivals.Count) times.Add(arrivals[read].Time.TotalSeconds);
        }

        return [.. times.Zip(times.Skip(1), (earlier, later) => later - earlier)];
    }
}
