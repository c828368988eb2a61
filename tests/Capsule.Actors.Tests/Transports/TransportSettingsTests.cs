using Capsule.Actors.Settings;
using Capsule.Actors.Transports;

namespace Capsule.Actors.Tests.Transports;

public sealed class TransportSettingsTests
{
    [Theory]
    [InlineData("serial = /dev/radio", "/dev/radio at 115200 baud", false)]
    [InlineData("serial = COM12, baud = 6000000, parity = Even, stop-bits = 2, dtr = off", "COM12 at 6000000 baud", false)]
    [InlineData("""serial = "\\\\.\\COM15", rs485 = on""", "COM15 at 115200 baud", false)]
    [InlineData("usb = 16C0:483:A:B", "USB 16c0:0483:A:B at 115200 baud", false)]
    [InlineData("tcp = sdr.local:9000", "TCP to sdr.local:9000", false)]
    [InlineData("tcp-listen = 9000", "TCP listener on 127.0.0.1:9000", false)]
    [InlineData("udp-listen = \"[::1]:9000\"", "UDP listener on [::1]:9000", false)]
    [InlineData("udp-listen = 0.0.0.0:9000", "UDP listener on 0.0.0.0:9000", true)]
    public void Reads(string keys, string description, bool exposed)
    {
        var transport = TransportSettings.Read(SettingsFile.Parse(keys));

        Assert.Equal((description, exposed), (transport.Description, Actors.Routes.Route.IsExposed(transport)));
    }

    [Theory]
    [InlineData("serial = a, tcp = b:1", "keep one transport")]
    [InlineData("serial = a, baud = 0", "from 1 to")]
    [InlineData("serial = a, data-bits = 9", "from 5 to 8")]
    [InlineData("serial = a, parity = evn", "did you mean 'even'?")]
    [InlineData("serial = a, handshake = rts-cts, rts = on", "remove 'rts'")]
    [InlineData("serial = a, rs485 = rts-low, rts = on", "remove 'rts'")]
    [InlineData("serial = a, rs485 = on, handshake = rts-cts", "remove 'handshake'")]
    [InlineData("usb = teensy", "vendor:product")]
    [InlineData("tcp = localhost", "host:port")]
    [InlineData("tcp = localhost:70000", "65535")]
    [InlineData("tcp = 192.168.1:9000", "host:port")]
    public void Refuses(string keys, string reason) => Assert.Contains(
        reason, Assert.Throws<SettingsException>(() => TransportSettings.Read(SettingsFile.Parse(keys))).Reason);

    [Theory]
    [InlineData("serial = tty", "serial = ./link")]
    [InlineData("usb = 16c0:0483:a", "usb = 16C0:483:A")]
    [InlineData("tcp-listen = 9000", "tcp-listen = localhost:9000")]
    public void Two_ports_on_one_device_are_refused(string first, string second)
    {
        using var folder = new TempFolder();
        File.CreateSymbolicLink(folder.PathOf("link"), folder.Write("tty", ""));
        var ports = SettingsFile.Parse($"a {{ {first} }}\nb {{ {second} }}", folder.PathOf("a.conf"));

        var error = Assert.Throws<SettingsException>(() => TransportSettings.RefuseSharedDevices(ports));

        Assert.Equal(2, error.Line);
        Assert.Matches("'a' .* 'b' are on the same device", error.Reason);
    }
}
