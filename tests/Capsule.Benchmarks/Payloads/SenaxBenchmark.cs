using System.Buffers;
using Capsule.Protocol;
using MessagePack;

namespace Capsule.Benchmarks;

/// <summary>A telemetry record that both libraries carry by position.</summary>
[Senax, MessagePackObject]
public sealed partial record Flight(
    [property: Key(0)] uint Sequence,
    [property: Key(1)] ulong Microseconds,
    [property: Key(2)] float Altitude,
    [property: Key(3)] double Latitude,
    [property: Key(4)] double Longitude,
    [property: Key(5)] short Temperature,
    [property: Key(6)] byte State,
    [property: Key(7)] bool Armed,
    [property: Key(8)] string Callsign,
    [property: Key(9)] int[] Acceleration,
    [property: Key(10)] ushort? Millivolts);

/// <summary>
/// Generated senax pack against MessagePack-CSharp, writing to one kind of buffer and reading from memory.
/// </summary>
internal sealed class SenaxBenchmark : IBenchmark
{
    private const int Records = 64;

    public string Name => "senax";

    public Task RunAsync(Report report)
    {
        var random = new Random(1);
        var flights = Enumerable.Range(0, Records).Select(_ => new Flight(
            (uint)random.Next(100_000), (ulong)random.NextInt64(1L << 34), random.NextSingle() * 3000,
            random.NextDouble() * 90, random.NextDouble() * -180, (short)random.Next(-400, 800), (byte)random.Next(8),
            random.Next(2) == 0, "KESTREL-2", [random.Next(-99, 99), random.Next(-99, 99), random.Next(16_000)],
            random.Next(4) == 0 ? null : (ushort)random.Next(9000))).ToArray();
        var packed = Array.ConvertAll(flights, flight => SenaxSerializer.Serialize(flight, SenaxFormat.Pack));
        var theirs = Array.ConvertAll(flights, flight => MessagePackSerializer.Serialize(flight));
        var buffer = new ArrayBufferWriter<byte>(Records * 256);

        var costs = Micro.Compare(
            () =>
            {
                buffer.ResetWrittenCount();
                foreach (var flight in flights) SenaxSerializer.Serialize(flight, buffer, SenaxFormat.Pack);
                return buffer.WrittenCount;
            },
            () =>
            {
                buffer.ResetWrittenCount();
                foreach (var flight in flights) MessagePackSerializer.Serialize(buffer, flight);
                return buffer.WrittenCount;
            },
            () =>
            {
                long sum = 0;
                foreach (var bytes in packed) sum += SenaxSerializer.Deserialize<Flight>(bytes, SenaxFormat.Pack).State;
                return sum;
            },
            () =>
            {
                long sum = 0;
                foreach (var bytes in theirs) sum += MessagePackSerializer.Deserialize<Flight>(bytes).State;
                return sum;
            });

        Compare(report, "write", costs[0], costs[1]);
        Compare(report, "read", costs[2], costs[3]);
        report.AtMost("senax pack: allocated to write a record", costs[0].Bytes / Records, 0, "B");
        return Task.CompletedTask;
    }

    private static void Compare(Report report, string work, Cost senax, Cost baseline)
    {
        report.Figure($"senax pack: {work} a record", senax.Nanoseconds / Records, "ns");
        report.Figure($"MessagePack: {work} a record", baseline.Nanoseconds / Records, "ns");
        report.AtMost($"senax pack to MessagePack: {work}", senax.Nanoseconds / baseline.Nanoseconds, 2, "times");
    }
}
