using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Capsule.Actors.Transports.Serial;

/// <summary>
/// A serial cable made by the kernel: a port opens <see cref="Path"/>, and we play the device. Linux only.
/// </summary>
internal sealed class PseudoTerminal : IDisposable
{
    // Held open, or the device's end would report a hang-up whenever no port has the other.
    private readonly SafeFileHandle _portEnd;

    public unsafe PseudoTerminal()
    {
        DeviceEnd = new SafeFileHandle(Check(Libc.posix_openpt(Libc.OpenFlags)), ownsHandle: true);
        var name = stackalloc byte[128];
        Check(Libc.unlockpt(Descriptor));
        Check(-Libc.ptsname_r(Descriptor, name, 128));
        Path = Marshal.PtrToStringUTF8((nint)name)!;

        var portEnd = Check(Libc.open(Path, Libc.OpenFlags));
        _portEnd = new SafeFileHandle(portEnd, ownsHandle: true);

        // A new terminal echoes and edits lines, which would garble what is written before a port opens it.
        Span<byte> termios = stackalloc byte[256];
        Check(Libc.tcgetattr(portEnd, termios));
        Libc.cfmakeraw(termios);
        Check(Libc.tcsetattr(portEnd, 0, termios));
    }

    /// <summary>The name of the port's end, such as /dev/pts/3.</summary>
    public string Path { get; }

    /// <summary>The device's end, which never blocks.</summary>
    public SafeFileHandle DeviceEnd { get; }

    public int Descriptor => (int)DeviceEnd.DangerousGetHandle();

    /// <summary>Pulls the cable out.</summary>
    public void Dispose()
    {
        _portEnd.Dispose();
        DeviceEnd.Dispose();
    }

    private static int Check(int result) => result >= 0
        ? result
        : throw new IOException($"Cannot make a pseudo-terminal: {Marshal.GetLastPInvokeErrorMessage()}.");
}
