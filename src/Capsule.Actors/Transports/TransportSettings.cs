using System.IO.Ports;
using Capsule.Actors.Settings;
using Capsule.Actors.Transports.Serial;
using Capsule.Actors.Transports.Sockets;

namespace Capsule.Actors.Transports;

/// <summary>Reads the keys of a port that say where its device is. It opens nothing.</summary>
internal static class TransportSettings
{
    /// <summary>The keys of which a port has one.</summary>
    public static IReadOnlyList<string> Kinds { get; } = ["serial", "usb", "tcp", "tcp-listen", "udp", "udp-listen"];

    public static IReadOnlyList<string> Keys { get; } =
        [.. Kinds, "usb-interface", "baud", "data-bits", "parity", "stop-bits", "handshake", "dtr", "rts", "rs485"];

    /// <summary>The port's transport, or null when it names none of <see cref="Kinds"/>.</summary>
    public static ITransportFactory? Read(Setting port)
    {
        var options = ReadOptions(port);
        return Choice(port) is not { } choice ? null : choice.Name switch
        {
            "serial" => SerialDevice.At(DevicePath(choice), options),
            "usb" => SerialDevice.ByUsb(Identity(choice, port), options),
            "tcp" => Network.TcpClient(Address(choice)),
            "tcp-listen" => Network.TcpListener(Address(choice)),
            "udp" => Network.UdpClient(Address(choice)),
            _ => Network.UdpListener(Address(choice)),
        };
    }

    /// <summary>Refuses two ports on one device or listening address, which could only take turns at failing.</summary>
    public static void RefuseSharedDevices(Setting ports)
    {
        var owners = new Dictionary<string, (string Port, SettingsPlace Place)>(StringComparer.Ordinal);
        foreach (var port in ports.Children)
        {
            if (Choice(port) is { } choice && Claim(choice, port) is { } claim
                && !owners.TryAdd(claim, (port.Name, choice.KeyPlace)))
            {
                throw choice.KeyPlace.Error(
                    $"ports '{owners[claim].Port}' ({owners[claim].Place}) and '{port.Name}' are on the same device, " +
                    $"{SavedText.Quote(choice.AsString())}; give each its own, or remove one");
            }
        }
    }

    private static string? Claim(Setting choice, Setting port) => choice.Name switch
    {
        "serial" => Terminal.RealPath(DevicePath(choice)),
        "usb" when Identity(choice, port) is var usb => $"usb {usb} {usb.Interface}".ToUpperInvariant(),
        "tcp-listen" or "udp-listen" =>
            $"{choice.Name} {Address(choice).Replace("localhost", "127.0.0.1", StringComparison.OrdinalIgnoreCase)}",
        _ => null,
    };

    private static Setting? Choice(Setting port) =>
        port.Children.Where(key => Kinds.Contains(key.Name)).ToList() switch
        {
            [] => null,
            [var only] => only,
            var several => throw several[1].KeyPlace.Error(
                $"port '{port.Name}' has both '{several[0].Name}' and '{several[1].Name}'; keep one transport"),
        };

    private static string DevicePath(Setting serial) => SystemPort.ComName(serial.AsString()) ?? serial.AsPath();

    private static UsbIdentity Identity(Setting usb, Setting port) =>
        UsbIdentity.TryParse(usb.AsString(), out var identity)
            ? identity with { Interface = port["usb-interface"]?.AsInt32(0, 255) }
            : throw usb.Expected("vendor:product[:serial], as in \"16c0:0483:1234567\"; `capsule ports` lists them");

    private static string Address(Setting address) =>
        HostAndPort.TryParse(address.AsString())?.ToString() ?? throw address.Expected(HostAndPort.Form);

    private static SerialOptions ReadOptions(Setting port)
    {
        var defaults = new SerialOptions();
        var options = new SerialOptions
        {
            Baud = port["baud"]?.AsInt32(1, 100_000_000) ?? defaults.Baud,
            DataBits = port["data-bits"]?.AsInt32(5, 8) ?? defaults.DataBits,
            Parity = port["parity"]?.AsEnum<Parity>() ?? defaults.Parity,
            StopBits = port["stop-bits"]?.AsChoice(
                ("1", StopBits.One), ("1.5", StopBits.OnePointFive), ("2", StopBits.Two),
                ("one", StopBits.One), ("two", StopBits.Two)) ?? defaults.StopBits,
            Handshake = port["handshake"]?.AsChoice(
                ("none", Handshake.None), ("rts-cts", Handshake.RequestToSend), ("xon-xoff", Handshake.XOnXOff))
                ?? defaults.Handshake,
            Dtr = port["dtr"]?.AsBoolean(),
            Rts = port["rts"]?.AsBoolean(),
            Rs485 = port["rs485"]?.AsChoice(
                ("off", Rs485Direction.None), ("on", Rs485Direction.RtsHigh),
                ("rts-high", Rs485Direction.RtsHigh), ("rts-low", Rs485Direction.RtsLow)) ?? defaults.Rs485,
        };
        if (options.Rs485 != Rs485Direction.None && (options.UsesRtsCts ? port["handshake"] : port["rts"]) is { } rival)
        {
            throw rival.Error($"'rs485' drives the RTS line itself; remove '{rival.Name}'");
        }

        return options.Handshake == Handshake.RequestToSend && port["rts"] is { } rts
            ? throw rts.Error("'handshake = rts-cts' drives the RTS line itself; remove 'rts'")
            : options;
    }
}
