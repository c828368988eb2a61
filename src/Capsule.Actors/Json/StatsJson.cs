using System.Text.Json;

namespace Capsule.Actors.Json;

/// <summary>The <c>stats</c> event.</summary>
internal static class StatsJson
{
    public static void Write(Utf8JsonWriter json, StationStats stats)
    {
        json.WriteStartObject();
        json.WriteString("type"u8, "stats");
        EventJson.WriteTime(json, "time"u8, stats.Time);
        WriteEach(json, "ports", stats.Ports, WriteMembers);
        WriteEach(json, "packets", stats.Packets, WriteMembers);
        WriteMergesAndDrops(json, stats);
        json.WriteEndObject();
    }

    private static void WriteMergesAndDrops(Utf8JsonWriter json, StationStats stats)
    {
        WriteEach(json, "merges", stats.Merges, (_, receivers) => WriteEach(json, "ports", receivers, WriteMembers));
        json.WriteStartObject("dropped"u8);
        foreach (var (consumer, count) in stats.Dropped)
        {
            json.WriteNumber(consumer, count);
        }

        json.WriteEndObject();
    }

    /// <summary>An object of objects, keyed by name.</summary>
    private static void WriteEach<T>(
        Utf8JsonWriter json, string key, IEnumerable<KeyValuePair<string, T>> items, Action<Utf8JsonWriter, T> members)
    {
        json.WriteStartObject(key);
        foreach (var (name, item) in items)
        {
            json.WriteStartObject(name);
            members(json, item);
            json.WriteEndObject();
        }

        json.WriteEndObject();
    }

    private static void WriteMembers(Utf8JsonWriter json, PortStats port)
    {
        json.WriteNumber("bytes_in"u8, port.BytesIn);
        json.WriteNumber("frame_bytes"u8, port.FrameBytes);
        json.WriteNumber("noise_bytes"u8, port.NoiseBytes);
        json.WriteNumber("frames_in"u8, port.FramesIn);
        json.WriteNumber("bad_checksums"u8, port.BadChecksums);
        json.WriteNumber("mismatches"u8, port.Mismatches);
        json.WriteNumber("bytes_out"u8, port.BytesOut);
        json.WriteNumber("frames_out"u8, port.FramesOut);
        json.WriteNumber("restarts"u8, port.Restarts);
        if (port is { Overruns: { } overruns, FramingErrors: { } framing, ParityErrors: { } parity })
        {
            json.WriteNumber("overruns"u8, overruns);
            json.WriteNumber("framing_errors"u8, framing);
            json.WriteNumber("parity_errors"u8, parity);
        }

        if (port.Warning is { } warning)
        {
            json.WriteString("warning"u8, warning);
        }
    }

    private static void WriteMembers(Utf8JsonWriter json, PacketStats packet)
    {
        json.WriteNumber("received"u8, packet.Received);
        json.WriteNumber("lost"u8, packet.Lost);
        json.WriteNumber("restarts"u8, packet.Restarts);
        if (packet.Wild > 0)
        {
            json.WriteNumber("wild"u8, packet.Wild);
        }
    }

    private static void WriteMembers(Utf8JsonWriter json, ReceiverStats receiver)
    {
        json.WriteNumber("heard"u8, receiver.Heard);
        json.WriteNumber("only_heard"u8, receiver.OnlyHeard);
    }
}
