using System.Runtime.InteropServices;

namespace Capsule.Actors.Transports.Serial;

/// <summary>Linux's calls for terminals. The numbers are the same on x86 and ARM, at 32 and 64 bits.</summary>
internal static unsafe partial class Libc
{
    /// <summary>O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC.</summary>
    public const int OpenFlags = 0x2 | 0x100 | 0x800 | 0x80000;

    public const int EPERM = 1, ENOENT = 2, EINTR = 4, EIO = 5, ENXIO = 6, EAGAIN = 11, EACCES = 13, EBUSY = 16;
    public const int ENODEV = 19, ENOTDIR = 20, EISDIR = 21, ENOTTY = 25;
    public const int LockNow = 2 | 4, Unlock = 8;
    public const int TCOFLUSH = 1;
    public const uint TIOCEXCL = 0x540C, TIOCNXCL = 0x540D, TIOCOUTQ = 0x5411;
    public const int SIGINT = 2, SIGTTIN = 21, SIGXFSZ = 25;
    public const nint SIG_DFL = 0, SIG_IGN = 1;
    public const int MaxPath = 4096;

    public static int Errno => Marshal.GetLastPInvokeError();

    /// <summary>How many bytes the kernel has yet to send; null if the device has gone.</summary>
    public static int? Unsent(int fd) => ioctl(fd, TIOCOUTQ, out var count) == 0 ? count : null;

    [LibraryImport("libc", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int open(string path, int flags);

    [LibraryImport("libc")]
    public static partial int close(int fd);

    [LibraryImport("libc", SetLastError = true)]
    public static partial nint read(int fd, Span<byte> buffer, nint count);

    [LibraryImport("libc", SetLastError = true)]
    public static partial nint write(int fd, ReadOnlySpan<byte> buffer, nint count);

    [LibraryImport("libc", SetLastError = true)]
    public static partial int ioctl(int fd, nuint request, out int value);

    [LibraryImport("libc", SetLastError = true)]
    public static partial int flock(int fd, int operation);

    [LibraryImport("libc")]
    public static partial nint signal(int number, nint handler);

    [LibraryImport("libc")]
    public static partial int tcflush(int fd, int queue);

    [LibraryImport("libc", SetLastError = true)]
    public static partial int tcgetattr(int fd, Span<byte> termios);

    [LibraryImport("libc", SetLastError = true)]
    public static partial int tcsetattr(int fd, int when, ReadOnlySpan<byte> termios);

    [LibraryImport("libc")]
    public static partial void cfmakeraw(Span<byte> termios);

    [LibraryImport("libc", SetLastError = true)]
    public static partial int posix_openpt(int flags);

    [LibraryImport("libc", SetLastError = true)]
    public static partial int unlockpt(int fd);

    [LibraryImport("libc", SetLastError = true)]
    public static partial int ptsname_r(int fd, byte* name, nint length);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    public static partial byte* realpath(string path, byte* resolved);
}
