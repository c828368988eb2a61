using System.IO.Ports;

namespace Capsule.Actors.Transports.Serial;

/// <summary>Opens a <see cref="SerialPort"/>, which is the way to serial devices on Windows and macOS.</summary>
internal static class SystemPort
{
    /// <summary>Lines that the options leave alone are raised, as systems do.</summary>
    public static SerialPort Open(string path, SerialOptions options)
    {
        if (options.Rs485 != Rs485Direction.None)
        {
            throw new IOException("rs485 works on Linux only; use an adapter that switches direction by itself");
        }

        var name = !OperatingSystem.IsWindows() ? path : ComName(path)
            ?? throw new IOException($"{path} is not a COM port; name one such as COM3, which `capsule ports` lists");

        // A pseudo-terminal has no lines to raise, and says so by throwing.
        var hasLines = !Terminal.IsPseudo(Terminal.RealPath(path))
            && !(OperatingSystem.IsMacOS() && path.StartsWith("/dev/ttys", StringComparison.Ordinal));
        var port = new SerialPort(name, options.Baud, options.Parity, options.DataBits, options.StopBits)
        {
            Handshake = options.Handshake,
            DtrEnable = hasLines && (options.Dtr ?? true),
            RtsEnable = hasLines && (options.Rts ?? true),
        };
        try
        {
            port.Open();
            return port;
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException or ArgumentException)
        {
            port.Dispose();
            throw DeviceErrors.CannotConfigure(path, options, cause);
        }
    }

    /// <summary>
    /// <c>COM15</c> for itself and for <c>\\.\COM15</c>, which other programs need from COM10 up. Else null.
    /// </summary>
    public static string? ComName(string path) =>
        (path.StartsWith(@"\\.\", StringComparison.Ordinal) ? path[4..] : path)
            is ['C' or 'c', 'O' or 'o', 'M' or 'm', _, ..] name && name[3..].All(char.IsAsciiDigit) ? name : null;
}
