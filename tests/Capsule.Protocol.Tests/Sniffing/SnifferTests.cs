using System.Diagnostics;
using System.Globalization;
using System.Text;
using Capsule.Protocol.Tests.Framing;
using Xunit.Abstractions;
using static System.FormattableString;

namespace Capsule.Protocol.Tests.Sniffing;

public class SnifferTests(ITestOutputHelper output)
{
    [Fact]
    public void At_least_95_of_100_seeded_framings_are_found()
    {
        var (count, wrong, slowest) = (Traffic.IsLongRun ? 500 : 6, 0, TimeSpan.Zero);
        foreach (var seed in Enumerable.Range(1000, count))
        {
            var (device, clock) = (new SeededDevice(seed), Stopwatch.StartNew());
            var report = Sniffer.Analyse(device.Capture);
            slowest = clock.Elapsed > slowest ? clock.Elapsed : slowest;
            if (report is not null && IsRight(report, device)) continue;

            wrong++;
            output.WriteLine($"seed {seed}: {device.Options}\n  gave {report?.Framing}");
        }

        output.WriteLine(Invariant($"sniffed {count - wrong} of {count}; the slowest in {slowest.TotalSeconds:F2} s"));
        Assert.InRange(wrong, 0, count / 20);
    }

    [Theory]
    [InlineData("capsule")]
    [InlineData("ubx")]
    [InlineData("xbee")]
    [InlineData("ccsds")]
    [InlineData("kiss")]
    public void A_preset_is_called_by_its_name(string name)
    {
        var report = Sniffer.Analyse(Traffic.Send(Framings.Named(name), new Random(1), 60, 0.05).Stream().AsSpan(3));

        Assert.Equal(name, $"{report.Framing}");
        Assert.Equal(["u8[4] data", "u8[13] data", "u8[40] data"], report.Packets.Select(packet => packet.Layout[0]));
    }

    [Fact]
    public void Capsule_is_known_under_another_preamble()
    {
        var framing = new CapsuleFraming(new(0xAB, 0xCD));

        Assert.Equal(framing, Sniffer.Analyse(Traffic.Send(framing, new Random(1), 60).Stream()).Framing);
    }

    [Fact]
    public void Random_and_constant_bytes_give_nothing()
    {
        var sizes = Traffic.IsLongRun ? Enumerable.Range(0, 40).Select(n => n * n * 20).Append(1 << 20) : [0, 5, 900];

        Assert.All(sizes, size => Assert.Null(Sniffer.Analyse(Traffic.Bytes(new Random(size), size))));
        Assert.Null(Sniffer.Analyse(new byte[2000]));
    }

    [Fact]
    public void A_mangled_capture_gives_a_result_and_never_an_exception()
    {
        var random = new Random(1);
        byte[][] captures =
        [
            Text("a,b", "AIR,{0},\"{1}\"\nv={1};w:{0}\n{{\"a\":[{0},nan],\"b\":{{\"c\":\"x\"}}}}"),
            .. Enumerable.Range(0, Traffic.IsLongRun ? 60 : 1).Select(seed => new SeededDevice(seed).Capture[..600]),
        ];
        var reports = captures.SelectMany(capture => Enumerable.Repeat(capture, 3))
            .Select(capture => Sniffer.Analyse([.. Mutation.Of(capture, captures[0], random)])).OfType<SniffReport>();

        Assert.NotEmpty(reports.Select(report => report.ToStationFile()).ToList());
    }

    [Fact]
    public void No_checksum_is_claimed_for_frames_that_repeat_too_much_to_prove_one()
    {
        var framing = Framings.Cobs(Checksum.Xor8);
        var frames = Enumerable.Range(0, 100).SelectMany(i => Deframed.Encode(framing, 0, [7, 8, 9, (byte)(i / 50)]));

        Assert.Equal("cobs", $"{Sniffer.Analyse([.. frames]).Framing}");
    }

    [Theory]
    [InlineData("Time (ms),Temp C,mode", "{0},{1},IDLE", "csv  data: i32 time_ms, f64 temp_c, string mode")]
    [InlineData("3.4;5", "{0};{1};", "csv ; data: i32 column1, f64 column2")]
    [InlineData("phase,ms,alt", "PAD,{0},{1}", "csv  data: string phase, i32 ms, f64 alt")]
    [InlineData("x", "AIR,{0},{1}\nGPS,{1},true",
        "csv AIR, air: i32 column1, f64 column2|csv GPS, gps: f64 column1, bool column2")]
    [InlineData("x", "{1} {0}", "csv   data: f64 column1, i32 column2")]
    [InlineData("x", "Data: {0},{1}", "csv Data: data: i32 column1, f64 column2")]
    [InlineData("x", "ms:{0}, Temp (C)={1}", "pairs  data: i32 ms, f64 temp_c")]
    [InlineData("x", "ms: {0} v: {1}", "pairs   data: i32 ms, f64 v")]
    [InlineData("x", "Temp: {1}\nSensor is ready", "pairs  data: f64 Temp")]
    [InlineData("x", """{{"t":{0},"gps":{{"lat":{1}}},"a":[1,{1}]}}""", "json  data: i32 t, f64 gps_lat, f64[2] a")]
    public void Text_gives_columns_types_and_names(string first, string format, string expected)
    {
        var report = Sniffer.Analyse(Text(first, format));

        Assert.Equal("lines", $"{report.Framing}");
        Assert.Equal(expected.Split('|'), report.Packets.Select(
            p => $"{p.Codec} {p.Prefix}{p.Separator} {p.Name}: {string.Join(", ", p.Layout)}"));
        Assert.All(report.Packets, packet => Assert.Equal(20, packet.Ends.Count));
    }

    [Fact]
    public void Text_is_found_behind_the_garbage_of_a_boot()
    {
        var report = Sniffer.Analyse([.. Traffic.Bytes(new Random(1), 500), .. Text("x", "{0},{1}")]);

        Assert.Equal(["i32 column1", "f64 column2"], Assert.Single(report.Packets).Layout);
    }

    [Fact]
    public void A_first_word_that_gives_way_to_another_is_a_value()
    {
        byte[] capture = [.. Text("x", "PAD,{0},{1}"), .. Text("BOOST,1,1.5", "BOOST,{0},{1}")];

        Assert.Equal("string column1", Assert.Single(Sniffer.Analyse(capture).Packets).Layout[0]);
    }

    [Fact]
    public void Nmea_is_found_by_its_checksums()
    {
        var report = Sniffer.Analyse([.. Enumerable.Range(10, 9).SelectMany(second => Deframed.Encode(
            Framings.Named("nmea"), 0, Encoding.ASCII.GetBytes($"$GNGGA,1200{second},,,,,0,00,,,M,,M,,")))]);

        Assert.Equal(("nmea", "gngga"), ($"{report.Framing}", Assert.Single(report.Packets).Name));
        Assert.Equal(("f64 lat", 9), (report.Packets[0].Layout[1], report.Packets[0].Ends.Count));
    }

    [Fact]
    public void The_station_file_has_what_was_found_and_a_staleness_from_the_rate()
    {
        var capture = Text("AIR,ms,celsius", "AIR,{0},{1}");
        var arrivals = capture.Index().Where(entry => entry.Item == '\n')
            .Select((entry, line) => new Arrival(entry.Index + 1, TimeSpan.FromSeconds(line / 2.0)));
        var report = Sniffer.Analyse(capture, [.. arrivals]);

        Assert.Equal(
            """
            capsule {
              ports.device {
                serial = "COM5"
                framing = lines
              }
              packets {
                air {
                  codec = csv
                  prefix = "AIR,"
                  layout = ["i32 ms", "f64 celsius"]
                  stale-after = 3s
                }
              }
            }

            """.ReplaceLineEndings("\n"),
            report.ToStationFile("serial = \"COM5\""));
        Assert.Contains("packet   air: 20 seen, 2 a second; i32 ms, f64 celsius", report.Describe());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_right_baud_rate_scores_highest(bool isText)
    {
        var sent = isText ? Text("x", "{0},{1},IDLE")
            : Traffic.Send(SampleFramings.ByName["marked, no checksum"], new Random(1), 30).Stream();
        double[] wrongRates = Traffic.IsLongRun ? [1 / 12.0, 1 / 3.0, 0.5, 2 / 3.0, 1.5, 2, 3, 6, 12] : [0.5];

        Assert.InRange(Score(1) - wrongRates.Max(Score), 0.1, 1);

        double Score(double ratio) => Sniffer.Analyse([.. Receive(sent, ratio)])?.Score ?? 0;
    }

    // Right means the type, marker and checksum, and that what it describes decodes the frames that were sent.
    private static bool IsRight(SniffReport report, SeededDevice device)
    {
        var (found, truth) = (report.Framing.Options, device.Options);
        var known = report.Packets.Select(packet => packet.ToDefinition()).Select(p => (p.FrameId, p.Lengths));
        var events = new Deframed(report.Framing, new FrameCatalog(known)).Feed(device.Capture).End().ToHashSet();
        var intact = device.Sent.FindAll(frame => frame.IsIntact);
        return found.Type == truth.Type && found.Marker.SequenceEqual(truth.Marker) && found.Checksum == truth.Checksum
            && intact.Count(frame => events.Contains($"{frame}")) >= 0.9 * intact.Count;
    }

    private static byte[] Text(string first, string format) => Encoding.UTF8.GetBytes(string.Concat(
        Enumerable.Range(0, 20)
            .Select(i => string.Format(CultureInfo.InvariantCulture, format, i * 100, 20 + (i / 4.0)))
            .Prepend(first).Select(line => line + "\n")));

    /// <summary>What a UART reads that runs <paramref name="ratio"/> times as fast as the sender.</summary>
    private static IEnumerable<byte> Receive(byte[] sent, double ratio)
    {
        bool[] wire = [.. sent.SelectMany(_ => Enumerable.Range(0, 10), (value, bit) => Level(value, bit))];
        static bool Level(byte value, int bit) => (((value | 256) << 1 >> bit) & 1) == 1;
        bool At(double time) => time >= wire.Length || wire[(int)time];
        for (var time = 0.0; time < wire.Length;)
        {
            if (At(time))
            {
                time = Math.Floor(time) + 1;
                continue;
            }

            yield return (byte)Enumerable.Range(0, 8).Sum(bit => At(time + ((bit + 1.5) / ratio)) ? 1 << bit : 0);
            time += 9.5 / ratio;
        }
    }
}
