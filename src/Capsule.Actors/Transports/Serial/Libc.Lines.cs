using System.Runtime.InteropServices;

namespace Capsule.Actors.Transports.Serial;

// The calls that only a real serial line answers.
internal static partial class Libc
{
    public const uint TCGETS = 0x5401, TCSETS = 0x5402, TCGETS2 = 0x802C_542A, TCSETS2 = 0x402C_542B;
    public const uint TIOCMGET = 0x5415, TIOCMSET = 0x5418;
    public const uint TIOCGRS485 = 0x542E, TIOCSRS485 = 0x542F, TIOCGICOUNT = 0x545D;
    public const int DtrLine = 0x2, RtsLine = 0x4;

    /// <summary>The errors that a serial driver has counted since it was loaded; null if it counts none.</summary>
    public static LineErrors? CountErrors(int fd)
    {
        // Places in struct serial_icounter_struct. The hardware and the kernel's buffer can each overrun.
        const int Frame = 6, Overrun = 7, Parity = 8, BufferOverrun = 10;
        Span<int> counts = stackalloc int[20];
        return ioctl(fd, TIOCGICOUNT, counts) == 0
            ? new LineErrors((long)counts[Overrun] + counts[BufferOverrun], counts[Frame], counts[Parity])
            : null;
    }

    [LibraryImport("libc", SetLastError = true)]
    public static partial int ioctl(int fd, nuint request, Span<int> values);

    [LibraryImport("libc", SetLastError = true)]
    public static partial int ioctl(int fd, nuint request, ref Termios line);

    [LibraryImport("libc")]
    public static partial int gettid();

    [LibraryImport("libc")]
    public static partial int kill(int id, int signal);
}
