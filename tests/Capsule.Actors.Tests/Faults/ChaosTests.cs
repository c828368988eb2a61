using System.Globalization;
using Capsule.Actors.Ports;
using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors.Tests.Faults;

/// <summary>Sixteen ports with every fault on. CAPSULE_CHAOS_SEEDS asks for a longer run.</summary>
public sealed class ChaosTests
{
    private const int PortCount = 16, Rounds = 400;

    private static readonly int SeedCount =
        int.Parse(Environment.GetEnvironmentVariable("CAPSULE_CHAOS_SEEDS") ?? "3", CultureInfo.InvariantCulture);

    [Fact]
    public Task Bytes_sends_order_and_ports_all_survive() => Seeds.ForEachAsync(SeedCount, async seed =>
    {
        var (random, builder, tap) = (new Random(seed), new StationBuilder(), new ReadCounter());
        var devices = Enumerable.Range(0, PortCount).Select(number => new NumberingDevice($"p{number}")).ToList();
        devices.ForEach(
            device => builder.AddPort(device.Port, device.Device, new() { SendQueue = 8, SendExpires = Ms(300) }));
        await using var station = await TestStation.StartAsync(builder);
        station.Station.Taps.Add(tap);
        devices.ForEach(device => station[device.Port].Faults.Options = EveryFault(random));

        List<Task<SendResult>> sends = [];
        for (var round = 0; round < Rounds; round++)
        {
            sends.AddRange(devices.Where(_ => random.Next(2) == 0).Select(device => station.Station.SendAsync(device.Port, 1, Sealed(round))));
            await station.AdvanceAsync(Ms(random.Next(50)));
        }

        devices.ForEach(device => station[device.Port].Faults.Options = new FaultOptions());
        await station.AdvanceAsync(Seconds(5));
        Assert.All(station.Ports, port => Assert.Equal(PortState.Open, port.Stats.State));
        var calm = station.Clock.GetUtcNow() - Seconds(1);
        await station.Station.StopAsync();

        var results = await Task.WhenAll(sends).WaitAsync(Stuck);
        Assert.Equal(results.Length, station.All<SendFinished>().Count);
        Assert.Equal(results.Count(result => result.IsSent), station.Ports.Sum(port => port.Stats.FramesOut));
        Assert.Equal(4, results.DistinctBy(result => result.State).Count());
        var packets = station.All<PacketReceived>().ToLookup(packet => packet.Port);
        foreach (var device in devices)
        {
            var (stats, received) = (station[device.Port].Stats, packets[device.Port].ToList());
            Assert.Equal(tap.Bytes[device.Port], stats.FrameBytes + stats.NoiseBytes);
            Assert.Equal(received.Sum(packet => FrameEncoder.CodedLength(packet.Payload.Length)), stats.FrameBytes);
            Assert.True(
                stats is { Restarts: > 0, NoiseBytes: > 0, BadChecksums: > 0 }, $"the faults missed {device.Port}");
            Assert.Contains(received, packet => packet.Time > calm);
            AssertInOrder([.. received.Select(packet => packet.Payload.ToArray())]);
            AssertInOrder(device.Heard);
        }
    });

    private static FaultOptions EveryFault(Random random) => new()
    {
        Seed = random.Next(),
        Direction = FaultDirection.Both,
        FlipBit = 0.003,
        DropByte = 0.003,
        DropFrame = 0.03,
        CutFrame = 0.03,
        DuplicateFrame = 0.03,
        CorruptLength = 0.03,
        Noise = 0.03,
        Aimed = [new(FrameFault.DropFrame, Id: 1, Nth: random.Next(1, 20))],
        Delay = Ms(random.Next(30)),
        Jitter = Ms(random.Next(30)),
        SplitReads = random.Next(4, 20),
        Bandwidth = random.Next(1000, 10_000),
        Stall = new(Ms(random.Next(500, 2000)), Ms(random.Next(100, 800))),
        Unplug = new(Ms(random.Next(1500, 4000)), Ms(random.Next(1, 500))),
        FailOpen = 0.3,
    };

    // An eight-bit checksum lets some damage through, so a number is believed only with its seal.
    private static byte[] Sealed(int number) =>
        [.. BitConverter.GetBytes(number), .. BitConverter.GetBytes(unchecked(number * -1640531535) ^ 0x5BD1E995)];

    private static void AssertInOrder(List<byte[]> payloads)
    {
        var numbers = payloads.Where(
            payload => payload.Length == 8 && payload.SequenceEqual(Sealed(BitConverter.ToInt32(payload))))
            .Select(payload => BitConverter.ToInt32(payload)).ToList();
        Assert.NotEmpty(numbers);
        Assert.Equal(numbers.Order(), numbers);
    }

    private sealed class NumberingDevice
    {
        public NumberingDevice(string port)
        {
            var number = 0;
            Port = port;
            Device.Every(Ms(40), () => Device.Emit(1, Sealed(number++)))
                .On(1, (_, payload) => Heard.Add(payload.ToArray()));
        }

        public string Port { get; }

        public SimulatedDevice Device { get; } = new();

        public List<byte[]> Heard { get; } = [];
    }

    private sealed class ReadCounter : ITrafficTap
    {
        public Dictionary<string, long> Bytes { get; } = [];

        public void OnRead(Port port, int peer, ReadOnlySpan<byte> bytes, Stamp stamp) =>
            Bytes[port.Name] = Bytes.GetValueOrDefault(port.Name) + bytes.Length;

        public void OnWritten(Port port, ReadOnlySpan<byte> bytes, Stamp stamp)
        {
        }
    }
}
