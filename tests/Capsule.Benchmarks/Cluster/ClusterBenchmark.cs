using System.Diagnostics;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Capsule.Testing;

namespace Capsule.Benchmarks;

/// <summary>Two processes of the tool, joined over loopback with mutual TLS, as they would be over a network.</summary>
internal sealed class ClusterBenchmark : IBenchmark
{
    private const int FramesAWrite = 10;

    public string Name => "cluster";

    public Task RunAsync(Report report)
    {
        var seconds = report.Option("seconds", 10);
        Throughput(report, report.Option("rate", 55_000), seconds);
        Latency(report, pings: (int)(100 * seconds));
        return Task.CompletedTask;
    }

    private static void Throughput(Report report, double rate, double seconds)
    {
        using var nodes = new TwoNodes(ports: 1);
        var device = nodes.Bench.Device;
        var (overrun, took) = (0.0, 0.0);
        report.AtMost("from launch until the other node's port is open", nodes.JoinedAfter.TotalSeconds, 15, "s");

        // The runtime goes on recompiling Akka for some seconds, which is not what is measured.
        device.Ask($"pace 1000 1 {2 * seconds}");

        // At 100 a second each frame is a message, which is what an owner pays for each receiver of slow telemetry.
        Loads("idle", () => Thread.Sleep(TimeSpan.FromSeconds(seconds / 2)));
        Loads("100 frames a second", () => device.Ask($"pace 100 1 {seconds / 2}"));
        Loads("full rate", () =>
        {
            var result = device.Ask($"pace {rate} {FramesAWrite} {seconds}");
            (overrun, took) = (result[0], result[1]);
        });

        var lost = nodes.Bench.FramesLostBy(nodes.Control, out var stats);
        report.AtLeast(
            "32-byte frames between two nodes", ((rate * seconds) - (overrun / 37)) / took, 50_000, "a second");
        report.AtMost("frames in gaps", stats.GetProperty("dropped").GetProperty("gap:pad/p0").GetInt64(), 0, "frames");
        report.AtMost("frames that the other node did not decode", Math.Abs(lost), 0, "frames");

        void Loads(string when, Action work)
        {
            var receiver = 0.0;
            report.Figure($"{when}: owner",
                nodes.Pad.CpuPercentDuring(() => receiver = nodes.Control.CpuPercentDuring(work)), "% CPU");
            report.Figure($"{when}: receiver", receiver, "% CPU");
        }
    }

    // Port to port at the pad, and then the same by way of the other node, which is two crossings more.
    private static void Latency(Report report, int pings)
    {
        double[] local, remote;
        using (var bench = new Bench(ports: 2))
        {
            bench.StartTool("routes = [{ from = p0, to = [p1] }]");
            local = Ping(bench);
        }

        using (var nodes = new TwoNodes(ports: 2, "routes = [{ from = pad/p0, to = [pad/p1] }]"))
        {
            remote = Ping(nodes.Bench);
        }

        foreach (var (i, which) in (ReadOnlySpan<(int, string)>)[(0, "median"), (1, "99th percentile")])
        {
            report.Figure($"100 a second, port to port on one node, {which}", local[i] / 1e3, "µs");
            report.Figure($"the same by way of another node, {which}", remote[i] / 1e3, "µs");
        }

        report.Figure("added by one crossing, median", (remote[0] - local[0]) / 2e3, "µs");

        double[] Ping(Bench bench)
        {
            bench.Device.Ask($"ping {2 * pings}");
            return bench.Device.Ask($"ping {pings} 10");
        }
    }

    private sealed class TwoNodes : IDisposable
    {
        private readonly TempFolder _folder = new();

        public TwoNodes(int ports, string atControl = "")
        {
            var tool = Programs.Tool;
            var (padPort, controlPort, tls) = (FreePort.Next(), FreePort.Next(), Tls());
            Bench = new Bench(ports);
            var since = Stopwatch.StartNew();
            Pad = Bench.StartTool($"cluster {{ node = pad, listen = {padPort}, {tls} }}");
            Control = new Child(tool, "run", "--json", "--quiet", "-c", _folder.Write("control.conf", $$"""
                include "{{Bench.Settings()}}"
                capsule {
                  ports = null
                  cluster { node = control, listen = {{controlPort}}, seeds = [{{padPort}}], {{tls}} }
                  {{atControl}}
                }
                """));
            for (var open = 0; open < ports; open++)
            {
                Control.ReadUntil("\"state\":\"open\"");
            }

            JoinedAfter = since.Elapsed;
        }

        public TimeSpan JoinedAfter { get; }

        public Bench Bench { get; }

        public Child Pad { get; }

        public Child Control { get; }

        public void Dispose()
        {
            Control.Dispose();
            Bench.Dispose();
            _folder.Dispose();
        }

        // One certificate that is its own authority serves both ends.
        private string Tls()
        {
            using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
            using var certificate = new CertificateRequest("CN=benchmark", key, HashAlgorithmName.SHA256)
                .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
            var file =
                _folder.Write("node.pem", $"{certificate.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}");
            return $"tls {{ certificate = \"{file}\", key = \"{file}\", authority = \"{file}\" }}";
        }
    }
}
