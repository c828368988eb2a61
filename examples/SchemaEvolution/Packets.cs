using Capsule.Protocol;

namespace SchemaEvolution;

/// <summary>What last year's boards send.</summary>
[Senax(PacketId = 0x10)]
internal sealed partial record StatusV1(
    [SenaxField(Id = 1)] ushort Uptime,
    [SenaxField(Id = 2)] ushort Millivolts,
    [SenaxField(Id = 3)] sbyte DebugCode);

/// <summary>What this year's boards send, and the only status that the station knows.</summary>
[Senax(PacketId = 0x10)]
internal sealed partial record Status(
    [SenaxField(Id = 1)] uint UptimeSeconds, // Renamed and widened.
    [SenaxField(Id = 2)] ushort Millivolts,
    [SenaxField(Id = 4)] short? Celsius, // New, and null when absent. Field 3 is gone.
    [SenaxField(Id = 5, Default = true)] byte Resets); // New, and 0 when absent.

/// <summary>The order as last year's boards read it.</summary>
[Senax(PacketId = 0x11)]
internal sealed partial record BlinkV1([SenaxField(Id = 1)] byte Times);

/// <summary>The order as the station sends it to every board.</summary>
[Senax(PacketId = 0x11)]
internal sealed partial record Blink([SenaxField(Id = 1)] byte Times, [SenaxField(Id = 2)] string? Colour);
