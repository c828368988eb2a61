using System.Diagnostics.Metrics;
using Capsule.Actors.Monitoring;
using Capsule.Actors.Ports;
using Capsule.Actors.Queues;

namespace Capsule.Actors.Metering;

/// <summary>A station's counters as instruments. They are read when someone asks, so receiving costs no more.</summary>
internal static class StationMeter
{
    public const string Name = "Capsule.Actors";

    /// <summary>The meter's scope is the station, which tells apart the stations of one process.</summary>
    public static Meter Create(object station, PortSet ports, PacketMonitor monitor, DropCounters dropped)
    {
        var meter = new Meter(new MeterOptions(Name) { Scope = station });

        PortCounter("bytes_in", "Bytes received", port => port.BytesIn);
        PortCounter("frame_bytes", "Bytes of good frames", port => port.FrameBytes);
        PortCounter("noise_bytes", "Bytes outside good frames", port => port.NoiseBytes);
        PortCounter("frames_in", "Frames received", port => port.FramesIn);
        PortCounter("bad_checksums", "Candidate frames with a wrong checksum", port => port.BadChecksums);
        PortCounter("mismatches", "Frames that contradict their definition", port => port.Mismatches);
        PortCounter("bytes_out", "Bytes written", port => port.BytesOut);
        PortCounter("frames_out", "Frames written", port => port.FramesOut);
        PortCounter("restarts", "Outages", port => port.Restarts);
        PortCounter("overruns", "Times that the serial driver lost input", port => port.Overruns);
        PortCounter("framing_errors", "Characters without a stop bit", port => port.FramingErrors);
        PortCounter("parity_errors", "Characters with the wrong parity", port => port.ParityErrors);
        Gauge(
            "port.open", "1 while the port has its device", () => Ports(port => port.State == PortState.Open ? 1 : 0));

        PacketCounter("received", "Packets received", packet => packet.Received);
        PacketCounter("lost", "Packets that their counter shows to be missing", packet => packet.ConfirmedLost);
        PacketCounter("restarts", "Restarts of the sender that its counter shows", packet => packet.Restarts);
        PacketCounter("wild", "Packets whose counter nothing carried on from", packet => packet.Wild);
        Gauge("packet.stale", "1 while the latest packet is stale", () => Packets(packet => packet.IsStale ? 1 : 0));
        Gauge(
            "packet.alarms", "Fields outside their warn or alarm range", () => Packets(packet => packet.Alarms.Count));
        meter.CreateObservableGauge(
            "capsule.packet.age",
            () => monitor.Snapshot().Where(packet => packet.Age is not null)
                .Select(packet => Of(packet.Age!.Value.TotalSeconds, "packet", packet.Definition.Name)),
            unit: "s",
            "The age of the latest packet");

        Counter("dropped", "What a consumer lost by being too slow",
            () => dropped.Snapshot().Select(drops => Of(drops.Value, "consumer", drops.Key)));
        return meter;

        void PortCounter(string name, string help, Func<PortStats, long?> read) =>
            Counter($"port.{name}", help, () => Ports(read));

        void PacketCounter(string name, string help, Func<PacketStats, long> read) =>
            Counter($"packet.{name}", help, () => Packets(packet => read(packet.Stats)));

        void Counter(string name, string help, Func<IEnumerable<Measurement<long>>> read) =>
            meter.CreateObservableCounter($"capsule.{name}", read, description: help);

        void Gauge(string name, string help, Func<IEnumerable<Measurement<long>>> read) =>
            meter.CreateObservableGauge($"capsule.{name}", read, description: help);

        IEnumerable<Measurement<long>> Ports(Func<PortStats, long?> read) =>
            from port in ports.All
            let value = read(port.Stats)
            where value is not null
            select Of(value.Value, "port", port.Name);

        IEnumerable<Measurement<long>> Packets(Func<PacketStatus, long> read) =>
            monitor.Snapshot().Select(packet => Of(read(packet), "packet", packet.Definition.Name));
    }

    private static Measurement<T> Of<T>(T value, string tag, string name)
        where T : struct => new(value, new KeyValuePair<string, object?>(tag, name));
}
