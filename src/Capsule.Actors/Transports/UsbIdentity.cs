using System.Diagnostics.CodeAnalysis;
using System.Globalization;

namespace Capsule.Actors.Transports;

/// <summary>What a USB device says of itself, as <c>capsule ports</c> lists it.</summary>
/// <param name="Vendor">The vendor id.</param>
/// <param name="Product">The product id.</param>
/// <param name="Serial">The serial number; null matches any.</param>
public sealed record UsbIdentity(ushort Vendor, ushort Product, string? Serial = null)
{
    /// <summary>Which interface of a device that has several serial ports; null matches any.</summary>
    public int? Interface { get; init; }

    /// <summary>Reads <c>vendor:product[:serial]</c>, the first two in hex.</summary>
    /// <exception cref="FormatException">The text has another form.</exception>
    public static UsbIdentity Parse(string text) => TryParse(text, out var identity)
        ? identity
        : throw new FormatException($"'{text}' is not vendor:product[:serial], as in 16c0:0483:1234567.");

    /// <summary>Reads <c>vendor:product[:serial]</c>, the first two in hex.</summary>
    public static bool TryParse(string text, [NotNullWhen(true)] out UsbIdentity? identity)
    {
        // Some chips give their network address, colons and all, as their serial number.
        var parts = text.Split(':', 3, StringSplitOptions.TrimEntries);
        identity = parts is [_, _] or [_, _, not ""] && Hex(parts[0]) is { } vendor && Hex(parts[1]) is { } product
            ? new UsbIdentity(vendor, product, parts.ElementAtOrDefault(2))
            : null;
        return identity is not null;
    }

    /// <summary>Writes the form that <see cref="Parse"/> reads.</summary>
    public override string ToString() => $"{Vendor:x4}:{Product:x4}{(Serial is null ? "" : $":{Serial}")}";

    internal static ushort? Hex(string? text) => ushort.TryParse(
        text is ['0', 'x' or 'X', .. var digits] ? digits : text,
        NumberStyles.AllowHexSpecifier,
        CultureInfo.InvariantCulture,
        out var value) ? value : null;

    internal bool Matches(UsbIdentity device) =>
        (Vendor, Product) == (device.Vendor, device.Product)
        && (Serial is null || Serial.Equals(device.Serial, StringComparison.OrdinalIgnoreCase))
        && (Interface is null || Interface == device.Interface);
}
