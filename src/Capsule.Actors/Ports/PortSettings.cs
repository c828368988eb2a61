using Capsule.Actors.Settings;
using Capsule.Actors.Transports;
using Capsule.Protocol;

namespace Capsule.Actors.Ports;

/// <summary>Reads the <c>ports</c> section.</summary>
internal static class PortSettings
{
    private static readonly string[] Keys =
    [
        "framing", "preamble", "gap", "pad-empty-frames", "settle", "silence-timeout",
        "min-interval", "max-rate", "restart", "send-queue", "send-expires", "faults",
    ];

    public static PortMap Read(Setting? ports, TransportRegistry transports, PortMap map)
    {
        if (ports is null)
        {
            return map;
        }

        string[] keys = [.. transports.Keys, .. Keys];
        foreach (var port in ports.Children)
        {
            var options = ReadOptions(port.AllowOnly(keys));
            var plan = new PortPlan(port.Name, transports.Read(port, options), options) { Source = port.ToHocon() };
            map = port.Locate(() => map.Add(plan));
        }

        TransportSettings.RefuseSharedDevices(ports);
        return map;
    }

    private static PortOptions ReadOptions(Setting port)
    {
        var defaults = new PortOptions();
        var restart = port["restart"]?.AllowOnly("min", "max");
        var (min, max) = (restart?["min"]?.AsPositiveDuration(), restart?["max"]?.AsPositiveDuration());
        if (min > max)
        {
            throw restart!["min"]!.Error("the least wait is longer than the most; swap min and max");
        }

        // One given alone moves the other out of its way.
        min ??= max < defaults.RestartMin ? max : defaults.RestartMin;
        max ??= min > defaults.RestartMax ? min : defaults.RestartMax;
        return new PortOptions
        {
            Preamble = port["preamble"] is { } preamble ? ReadPreamble(preamble) : defaults.Preamble,
            Framing = ReadFraming(port),
            Gap = port["gap"]?.AsPositiveDuration() ?? defaults.Gap,
            PadEmptyFrames = port["pad-empty-frames"]?.AsBoolean() ?? defaults.PadEmptyFrames,
            Settle = port["settle"]?.AsDuration() ?? defaults.Settle,
            SilenceTimeout = port["silence-timeout"]?.AsPositiveDuration(),
            MinInterval = port["min-interval"]?.AsDuration() ?? defaults.MinInterval,
            MaxRate = (int?)port["max-rate"]?.AsSize(min: 1, max: int.MaxValue),
            RestartMin = min.Value,
            RestartMax = max.Value,
            SendQueue = port["send-queue"]?.AsInt32(1, 65536) ?? defaults.SendQueue,
            SendExpires = port["send-expires"]?.AsPositiveDuration() ?? defaults.SendExpires,
        };
    }

    private static IFraming ReadFraming(Setting port)
    {
        var framing = port["framing"] is { } given ? FramingSettings.Read(given) : Framings.Capsule;
        var stray = framing is not CapsuleFraming ? port["preamble"] ?? port["pad-empty-frames"]
            : framing.Equals(Framings.Capsule) ? null
            : port["preamble"];
        return stray is null
            ? framing
            : throw stray.KeyPlace.Error($"'{stray.Name}' does not apply to the framing {framing}; remove it");
    }

    private static Preamble ReadPreamble(Setting preamble) => preamble.Items is [var first, var second]
        ? new Preamble((byte)first.AsInt32(0, byte.MaxValue), (byte)second.AsInt32(0, byte.MaxValue))
        : throw preamble.Expected("two bytes, as in [0xFF, 0xFA]");
}
