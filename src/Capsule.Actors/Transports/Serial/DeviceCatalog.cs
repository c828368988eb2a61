using System.IO.Ports;

namespace Capsule.Actors.Transports.Serial;

/// <summary>A serial device that is present. <c>Product</c> is the device's own text.</summary>
internal sealed record ListedDevice(string Path, UsbIdentity? Usb, string? Product)
{
    /// <summary>A link in <c>/dev/serial/by-path</c>, which names the socket that it is plugged into.</summary>
    public string? ByPath { get; init; }
}

/// <summary>Finds serial devices in Linux's sysfs, without opening any: opening resets many boards.</summary>
internal sealed class DeviceCatalog(string sys, string dev)
{
    public static DeviceCatalog System { get; } = new("/sys", "/dev");

    /// <summary>Every device, or only those with this vendor and product.</summary>
    public IReadOnlyList<ListedDevice> List(UsbIdentity? kind = null)
    {
        var terminals = Path.Combine(sys, "class", "tty");
        var devices = !OperatingSystem.IsLinux() ? SerialPort.GetPortNames()
            .Select(name => new ListedDevice(name, null, null))
            : Directory.Exists(terminals)
                ? Directory.GetFileSystemEntries(terminals)
                    .Select(entry => Describe(entry, kind)).OfType<ListedDevice>()
            : [];
        return [.. devices.OrderBy(device => device.Usb is null).ThenBy(device => device.Path, StringComparer.Ordinal)];
    }

    /// <summary>
    /// The path of the one device that matches. It never picks among several: that could be the wrong rocket.
    /// </summary>
    public string Find(UsbIdentity identity)
    {
        if (!OperatingSystem.IsLinux())
        {
            throw new IOException("usb = works on Linux only; use serial = with a name that `capsule ports` lists");
        }

        var matches = List(identity).Where(device => device.Usb is { } usb && identity.Matches(usb)).ToList();
        return matches switch
        {
            [var only] => only.Path,
            [] => throw new IOException(
                $"no USB device {identity} is plugged in; plug it in, or see what is there with `capsule ports`"),
            _ => throw new IOException(
                $"USB {identity} matches {string.Join(" and ", matches.Select(device => device.Path))}; " +
                "use the setting that `capsule ports` shows for the one you mean"),
        };
    }

    private ListedDevice? Describe(string terminal, UsbIdentity? kind)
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
                // Reading a device's texts waits for its driver, and a stranger's that hangs must not hold us up.
                if (kind is not null && (kind.Vendor, kind.Product) != (vendor, product))
                {
                    return null;
                }

                var usb = new UsbIdentity(vendor, product, Attribute(folder, "serial")) { Interface = number };
                var text = $"{Attribute(folder, "manufacturer")} {Attribute(folder, "product")}".Trim();
                return new(path, usb, text) { ByPath = kind is null ? LinkTo(path) : null };
            }
        }

        return new(path, null, null);
    }

    private string? LinkTo(string path)
    {
        var (links, real) = (Path.Combine(dev, "serial", "by-path"), Terminal.RealPath(path));
        return Directory.Exists(links)
            ? Directory.GetFiles(links).Order(StringComparer.Ordinal)
                .FirstOrDefault(link => Terminal.RealPath(link) == real)
            : null;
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
