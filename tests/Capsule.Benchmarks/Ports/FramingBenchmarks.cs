using System.Text;
using Capsule.Protocol;

namespace Capsule.Benchmarks;

/// <summary>The flood of <see cref="FloodBenchmark"/>, in each kind of binary framing.</summary>
internal sealed class FramingFloodBenchmark : IBenchmark
{
    public string Name => "flood-framings";

    public Task RunAsync(Report report)
    {
        byte[] payload = [.. Enumerable.Range(0, 32).Select(i => (byte)(i % 4 == 3 ? 0x41 : 7 * i))];
        (string Name, IFraming Framing)[] framings =
        [
            ("marked, CRC-32", Framings.Marked([0xAA, 0x55], Checksum.Crc32, "u8 id", "u16 length")),
            ("cobs, CRC-16", Framings.Cobs(Checksum.Crc16Modbus, "u8 id")),
            ("slip, CRC-16", Framings.Slip(Checksum.Crc16Modbus, "u8 id")),
            ("hdlc, CRC-16", Framings.Hdlc(Checksum.Named("crc-16/ibm-sdlc"), "u8 id")),
            .. ((string[])["ubx", "ccsds", "xbee", "kiss"]).Select(name => (name, Framings.Named(name))),
        ];
        foreach (var (name, framing) in framings)
        {
            var traffic = new Traffic($"{framing}", framing.Encode(1, payload));
            var rates = Contest.Run(
                report, ports: 16, "read", (bench, _) => Flood(report, bench), "", traffic, Bench.Rivals.Take(1));
            report.Figure($"16 ports, 32-byte payloads: {name}", rates["capsule"][0] / 1e6, "MB/s");
            report.AtLeast($"{name} against C", rates["capsule"][0] / rates["C"][0], 0.4, "times");
        }

        return Task.CompletedTask;
    }

    /// <summary>Bytes a second, after a warm-up.</summary>
    public static double[] Flood(Report report, Bench bench)
    {
        var seconds = report.Option("seconds", 3);
        bench.Device.Ask($"flood {seconds * 2 / 3}");
        return bench.Device.Ask($"flood {seconds}");
    }
}

/// <summary>Lines of eight numbers, each of which the station parses to check it against its field's type.</summary>
internal sealed class CsvBenchmark : IBenchmark
{
    public string Name => "csv";

    public Task RunAsync(Report report)
    {
        var traffic = new Traffic(
            "lines",
            Encoding.ASCII.GetBytes("1234567,1523.75,21.53,101325.0,-0.012,0.981,9.807,3.71\n"),
            """codec = csv, layout = ["u32 ms", "f32 altitude", "f32[6] channels"]""");
        var python = Bench.Rivals.Where(rival => rival.Name == "pyserial").SelectMany(rival => new[]
        {
            ("pyserial, readline", (Func<Bench, string, Child>)((bench, _) => rival.Start(bench, "csv-lines"))),
            ("pyserial, whole reads", (bench, _) => rival.Start(bench, "csv-blocks")),
        });
        var rates = Contest.Run(
            report, ports: 1, "read", (bench, _) => FramingFloodBenchmark.Flood(report, bench), "", traffic, python);
        foreach (var (name, rate) in rates)
        {
            report.Figure($"CSV lines of 8 numbers: {name}", rate[0] / traffic.Frame.Length / 1e3, "thousand lines/s");
        }

        if (rates.TryGetValue("pyserial, readline", out var usual))
        {
            report.AtLeast("capsule against pyserial's readline", rates["capsule"][0] / usual[0], 10, "times");
        }

        return Task.CompletedTask;
    }
}
