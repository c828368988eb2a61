using System.Diagnostics;
using System.IO.Ports;
using Capsule.Actors.Transports;
using Capsule.Actors.Transports.Serial;

namespace Capsule.Actors.Tests.Transports;

/// <summary>What can be shown of a serial line without a real driver. <c>.ci/drivers</c> shows the rest.</summary>
public sealed class SerialLineTests
{
    [Theory]
    [InlineData(921600, 9600, "(baud = 921600, baud = 9600)")]
    [InlineData(250000, 230400, "(baud = 250000, baud = 230400)")]
    [InlineData(921600, 923076, "")]
    public void A_baud_rate_differs_only_when_a_receiver_would_notice(int baud, uint got, string difference)
    {
        var line = Termios.For(new() { Baud = baud });

        Assert.Equal(difference, string.Concat(line.Differences(line with { OutputSpeed = got })));
    }

    [Fact]
    public void Every_setting_that_a_driver_drops_is_named()
    {
        var asked = Termios.For(
            new() { DataBits = 7, Parity = Parity.Mark, StopBits = StopBits.Two, Handshake = Handshake.RequestToSend });

        Assert.Equal(
            "tty was asked for data-bits = 7, parity = mark, stop-bits = 2, handshake = rts-cts, but its driver gave "
            + "data-bits = 8, parity = none, stop-bits = 1, handshake = none; choose what the adapter supports",
            DeviceErrors.NotApplied("tty", asked.Differences(Termios.For(new()))).Message);
    }

    [Fact]
    public void Errors_count_from_the_opening_and_add_up_across_restarts()
    {
        var (diagnostics, driver) = (new PortDiagnostics(), new LineErrors(5, int.MaxValue, 7));
        Assert.Null(diagnostics.ReadErrors());

        var first = DeviceMonitor.Start("tty", new(), diagnostics, () => driver);
        driver = new(6, int.MinValue + 1, 10);
        first.Stop();
        driver = default;
        DeviceMonitor.Start("tty", new(), diagnostics, () => driver);
        driver = new(1, 1, 1);

        Assert.Equal(new LineErrors(2, 3, 4), diagnostics.ReadErrors());
    }

    [Fact]
    public void Many_framing_errors_suggest_the_baud_rate_until_they_stop()
    {
        var (diagnostics, driver) = (new PortDiagnostics(), default(LineErrors));
        var monitor = DeviceMonitor.Start("tty", new() { Baud = 9600 }, diagnostics, () => driver);

        Assert.Null(After(bytes: 100_000, errors: 50));
        Assert.Null(After(bytes: 5, errors: 5));
        Assert.Equal("tty has many framing errors; check that the device uses 9600 baud", After(bytes: 50, errors: 20));
        Assert.NotNull(After(bytes: 10, errors: 0));
        Assert.Null(After(bytes: 1000, errors: 0));

        string After(int bytes, int errors)
        {
            driver += new LineErrors(0, errors, 0);
            monitor.OnRead(bytes);
            diagnostics.ReadErrors();
            return diagnostics.Warning;
        }
    }

    [Fact]
    public async Task A_program_that_had_the_device_first_is_named_for_as_long_as_it_has_it()
    {
        using var device = new PluggableDevice();
        using var other = Process.Start(new ProcessStartInfo("sh", ["-c", "exec 3<$0; echo; read line", device.Path])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        });
        await other.StandardOutput.ReadLineAsync();

        await using var station = await new StationBuilder().AddSerialPort("radio", device.Path).StartAsync();
        using var stuck = new CancellationTokenSource(Stuck);
        while (station.Stats.Ports["radio"].Warning is null)
        {
            await Task.Delay(1, stuck.Token);
        }

        Assert.Contains($"is also open in sh (process {other.Id})", station.Stats.Ports["radio"].Warning);
        other.StandardInput.Close();
        await other.WaitForExitAsync();
        Assert.Null(station.Stats.Ports["radio"].Warning);
    }

    [Fact]
    public async Task Hung_drivers_hold_up_no_other_port_and_take_two_threads_each()
    {
        using var device = new PluggableDevice();
        var (driver, calls) = (new TaskCompletionSource<string>(), 0);
        var hung = Enumerable.Range(0, 5).Select(_ => new SerialDevice.Factory("tty", Hang, new())).ToList();
        try
        {
            var attempts = hung.SelectMany(factory => Enumerable.Repeat(factory, 3)).Select(OpenAsync).ToList();

            await OpenAsync(SerialDevice.At(device.Path)).WaitAsync(Stuck);
            foreach (var three in attempts.Chunk(3))
            {
                var refused = await Task.WhenAny(three).WaitAsync(Stuck);
                Assert.Contains("has not answered earlier attempts", refused.Exception.InnerException.Message);
            }

            Assert.InRange(calls, 1, 10);
        }
        finally
        {
            driver.SetResult("absent");
        }

        string Hang()
        {
            Interlocked.Increment(ref calls);
            return driver.Task.Result;
        }

        static async Task OpenAsync(ITransportFactory factory)
        {
            await using var transport = factory.Create(new());
            await transport.OpenAsync(default);
        }
    }
}
