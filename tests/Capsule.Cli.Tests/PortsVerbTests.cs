using Capsule.Actors.Transports;
using Capsule.Actors.Transports.Serial;
using Capsule.Cli.Verbs;

namespace Capsule.Cli.Tests;

public sealed class PortsVerbTests
{
    [Fact]
    public void Each_device_is_shown_with_a_setting_that_selects_it_alone()
    {
        var (cheap, dual) = (new UsbIdentity(0x1a86, 0x7523) { Interface = 0 }, new UsbIdentity(0x403, 0x6010, "A"));

        var lines = PortsVerb.AsText(
        [
            new("/dev/ttyUSB0", cheap, null) { ByPath = "/dev/serial/by-path/usb-0:1" },
            new("/dev/ttyUSB1", cheap, null) { ByPath = "/dev/serial/by-path/usb-0:2" },
            new("/dev/ttyUSB2", dual with { Interface = 0 }, null),
            new("/dev/ttyUSB3", dual with { Interface = 1 }, null),
            new ListedDevice("/dev/ttyACM0", new(0x16c0, 0x483, "7"), null) { ByPath = "/dev/serial/by-path/usb-0:4" },
        ]);

        Assert.Equal(
            [
                "/dev/ttyUSB0    serial = \"/dev/serial/by-path/usb-0:1\"",
                "/dev/ttyUSB1    serial = \"/dev/serial/by-path/usb-0:2\"",
                "/dev/ttyUSB2    usb = \"0403:6010:A\", usb-interface = 0",
                "/dev/ttyUSB3    usb = \"0403:6010:A\", usb-interface = 1",
                "/dev/ttyACM0    usb = \"16c0:0483:7\"",
            ],
            lines);
    }
}
