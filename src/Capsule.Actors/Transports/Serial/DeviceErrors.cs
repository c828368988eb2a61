using System.Runtime.InteropServices;
using static System.FormattableString;

namespace Capsule.Actors.Transports.Serial;

/// <summary>What an operator reads when a serial device fails: the cause, then the mend.</summary>
internal static class DeviceErrors
{
    public static IOException CannotOpen(string path, int errno) => new(errno switch
    {
        Libc.ENOENT or Libc.ENOTDIR =>
            $"{path} does not exist; plug the device in, or find its name with `capsule ports`",
        Libc.ENOTTY or Libc.EISDIR =>
            $"{path} is not a terminal; name a serial device, or read a capture with `capsule decode`",
        Libc.EACCES or Libc.EPERM =>
            $"permission to open {path} is denied; join its group (`sudo usermod -aG dialout $USER`) and log in again",
        Libc.EBUSY =>
            $"{path} is in use by another program; close the serial monitor or station that holds it",
        Libc.ENXIO or Libc.ENODEV or Libc.EIO =>
            $"{path} does not answer; check the cable, or plug the device in again",
        _ => $"{path} cannot be opened: {Marshal.GetPInvokeErrorMessage(errno)}",
    });

    public static IOException CannotConfigure(string path, SerialOptions options, Exception cause) => cause switch
    {
        _ when cause is FileNotFoundException || (!OperatingSystem.IsWindows() && !Path.Exists(path)) =>
            CannotOpen(path, Libc.ENOENT),

        // On Unix the inner exception carries errno. Windows denies access to a port that is in use.
        UnauthorizedAccessException => CannotOpen(
            path, cause.InnerException?.HResult is > 0 and < 256 and var errno ? errno : Libc.EBUSY),
        _ => new IOException(
            Invariant($"{path} refuses {options.Baud} baud, {options.DataBits} data bits, parity {options.Parity} ") +
            $"and stop bits {options.StopBits} ({cause.Message}); choose what the adapter supports",
            cause),
    };

    public static IOException NotApplied(string path, List<(string Asked, string Given)> differences) => new(
        $"{path} was asked for {string.Join(", ", differences.Select(setting => setting.Asked))}, but its driver " +
        $"gave {string.Join(", ", differences.Select(setting => setting.Given))}; choose what the adapter supports");

    public static IOException NoRs485(string path) => new(
        $"the driver of {path} cannot switch RS-485 direction as asked; " +
        "remove rs485 if the adapter switches by itself, as USB adapters do");

    public static IOException Hung(string name) => new(
        $"the driver of {name} has not answered earlier attempts to open it; unplug the device and plug it in again");

    public static IOException Gone(string path, Exception? cause = null) =>
        new($"{path} was unplugged or hung up; check the cable and the board's power", cause);

    public static IOException Failed(string path, int errno) => errno is Libc.EIO or Libc.ENXIO or Libc.ENODEV
        ? Gone(path)
        : new IOException($"{path} failed: {Marshal.GetPInvokeErrorMessage(errno)}");

    public static IOException Stuck(string path) => new(
        $"{path} did not take a frame in time, so it was closed to discard it; " +
        "check that the board reads its port, and the handshake");

    public static IOException Closed() => new("the port was closed");
}
