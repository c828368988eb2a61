using Capsule.Actors.Transports;
using Capsule.Actors.Transports.Serial;

namespace Capsule.Actors.Tests.Transports;

public sealed class UsbTests : FlowControlledTransportContract
{
    private readonly TempFolder _root;
    private readonly DeviceCatalog _catalog;
    private readonly PluggableDevice _device;

    public UsbTests()
    {
        _root = Own(new TempFolder());
        Directory.CreateDirectory(_root.PathOf("dev"));
        _catalog = new DeviceCatalog(_root.PathOf("sys"), _root.PathOf("dev"));
        _device = Plug("ttyACM0", "1-1", "16c0:0483:1234567");
    }

    protected override ITransportFactory Factory => ByUsb("16C0:0483:1234567");

    [Fact]
    public async Task A_device_that_returns_under_another_name_is_found_again()
    {
        await (await OpenAsync()).DisposeAsync();
        _device.Unplug();
        Directory.Delete(_root.PathOf("sys/class/tty/ttyACM0"));
        Assert.Contains("no USB device 16c0:0483:1234567", await WhyNotAsync(Factory));

        using var stranger = Plug("ttyACM1", "1-2", "16c0:0483:other", own: false);
        using var returned = Plug("ttyACM2", "1-3", "16c0:0483:1234567", own: false);
        await returned.WriteAsync(Good);

        Assert.Equal(Good, await ReadAsync(await OpenAsync(), Good.Length));
    }

    [Fact]
    public async Task Several_matches_are_never_guessed_between()
    {
        using var second = Plug("ttyACM1", "1-1", "16c0:0483:1234567", number: 2, own: false);

        Assert.Matches("ttyACM0 and .*ttyACM1", await WhyNotAsync(ByUsb("16c0:0483")));
        Assert.Equal(second.Path, _catalog.Find(UsbIdentity.Parse("16c0:0483") with { Interface = 2 }));
    }

    [Fact]
    public void The_list_has_adapters_and_real_uarts_but_no_consoles_or_empty_slots()
    {
        using var adapter = Plug("ttyUSB0", "1-2", "303a:1001:F4:12:FA:00:11:22", own: false);
        _root.Write("sys/class/tty/tty1/dev", "4:1");
        foreach (var (name, type) in new[] { ("ttyS0", "4"), ("ttyS1", "0") })
        {
            _root.Write($"sys/class/tty/{name}/device/uevent", "");
            _root.Write($"sys/class/tty/{name}/type", type + "\n");
        }

        Assert.Equal(
            ["ttyACM0 16c0:0483:1234567 Radio", "ttyUSB0 303a:1001:F4:12:FA:00:11:22 Radio", "ttyS0  "],
            _catalog.List().Select(device => $"{Path.GetFileName(device.Path)} {device.Usb} {device.Product}"));
    }

    [Fact]
    public void A_device_is_listed_with_the_link_that_names_its_socket()
    {
        Directory.CreateDirectory(_root.PathOf("dev/serial/by-path"));
        File.CreateSymbolicLink(_root.PathOf("dev/serial/by-path/usb-0:0"), "../../ttyACM9");
        var link = File.CreateSymbolicLink(_root.PathOf("dev/serial/by-path/usb-0:1"), "../../ttyACM0");

        Assert.Equal(link.FullName, Assert.Single(_catalog.List()).ByPath);
    }

    protected override Task<FarEnd> AttachAsync(ITransport transport) =>
        Task.FromResult(new FarEnd(bytes => _device.WriteAsync(bytes), _device.ReadAsync, _device.Unplug));

    private ITransportFactory ByUsb(string identity) =>
        SerialDevice.ByUsb(UsbIdentity.Parse(identity), new(), _catalog);

    // As the kernel lays it out: an adapter's port is one folder further from its USB device than a modem's.
    private PluggableDevice Plug(string name, string socket, string identity, int number = 0, bool own = true)
    {
        var (usb, parts) = ($"sys/devices/usb1/{socket}", identity.Split(':', 3));
        _root.Write("sys/devices/usb1/idVendor", "1d6b\n");
        _root.Write("sys/devices/usb1/idProduct", "0002\n");
        _root.Write($"{usb}/idVendor", parts[0] + "\n");
        _root.Write($"{usb}/idProduct", parts[1] + "\n");
        _root.Write($"{usb}/serial", parts[2] + "\n");
        _root.Write($"{usb}/product", "Radio\n");
        _root.Write($"{usb}/{socket}:1.{number}/bInterfaceNumber", $"0{number}\n");
        var terminal = $"{usb}/{socket}:1.{number}/{(name.Contains("USB") ? name + "/" : "")}tty/{name}";
        _root.Write($"{terminal}/dev", "166:0\n");
        Directory.CreateSymbolicLink(_root.PathOf($"{terminal}/device"), "../..");
        Directory.CreateDirectory(_root.PathOf("sys/class/tty"));
        Directory.CreateSymbolicLink(_root.PathOf($"sys/class/tty/{name}"), $"../../../{terminal}");
        var device = new PluggableDevice(path: _root.PathOf($"dev/{name}"));
        return own ? Own(device) : device;
    }
}
