using System.IO.Ports;

namespace Capsule.Actors.Transports.Serial;

/// <summary>A serial device that is present. <c>Product</c> is the device's own text.</summary>
internal sealed record ListedDevice(string Path, UsbIdentity? Usb, string? Product);

/// <summary>Finds serial devices in Linux's sysfs, without opening any: opening resets many boards.</summary>
internal sealed class DeviceCatalog(string sys, string dev)
{
    public static DeviceCatalog System { get; } = new("/sys", "/dev");

    public IReadOnlyList<ListedDevice> List()
    {
        var terminals = Path.Combine(sys, "class", "tty");
        var devices = !OperatingSystem.IsLinux() ? SerialPort.GetPortNames()
            .Select(name => new ListedDevice(name, null, null))
            : Directory.Exists(terminals)
                ? Directory.GetFileSystemEntries(terminals).Select(Describe).OfType<ListedDevice>()
            : [];
        return [.. devices.OrderBy(device => device.Usb is null).ThenBy(device => device.Path, StringComparer.Ordinal)];
    }

    /// <summary>
    /// The path of the one device that matches. It never picks among several: that could be the wrong rocket.
    /// </summary>
    public string Find(UsbIdentity identity)
    {
        var matches = List().Where(device => device.Usb is { } usb && identity.Matches(usb)).ToList();
        return matches switch
        {
            [var only] => only.Path,
            [] when !OperatingSystem.IsLinux() =>
                throw new IOException("USB identities work on Linux only; name the device with serial = ..."),
            [] => throw new IOException(
                $"no USB device {identity} is plugged in; plug it in, or see what is there with `capsule ports`"),
            _ => throw new IOException(
                $"USB {identity} matches {string.Join(" and ", matches.Select(device => device.Path))}; " +
                "add the serial number or usb-interface that `capsule ports` shows"),
        };
    }

    private ListedDevice? Describe(string terminal)
    {
        // Consoles have no device behind them, and the kernel lists empty UART slots with type 0.
        var device = Path.Combine(terminal, "device");
        if (!Directory.Exists(device) || Attribute(terminal, "type") == "0")
        {
            return null;
        }

        var path = Path.Combine(dev, Path.GetFileName(terminal));
        int? number = null;
        for (var folder = Terminal.RealPath(device); folder is not null; folder = Path.GetDirectoryName(folder))
        {
            number ??= UsbIdentity.Hex(Attribute(folder, "bInterfaceNumber"));
            if (UsbIdentity.Hex(Attribute(folder, "idVendor")) is { } vendor
                && UsbIdentity.Hex(Attribute(folder, "idProduct")) is { } product)
            {
                var usb = new UsbIdentity(vendor, product, Attribute(folder, "serial")) { Interface = number };
                return new(path, usb, $"{Attribute(folder, "manufacturer")} {Attribute(folder, "product")}".Trim());
            }
        }

        return new(path, null, null);
    }

    private static string? Attribute(string folder, string name)
    {
        try
        {
            var path = Path.Combine(folder, name);
            return File.Exists(path) && File.ReadAllText(path).Trim() is { Length: > 0 } text ? text : null;
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException)
        {
            // It was unplugged while we looked.
            return null;
        }
    }
}
