using System.IO.Ports;
using System.Runtime.InteropServices;

namespace Capsule.Actors.Transports.Serial;

/// <summary>
/// Opens, sets up and closes serial devices on Linux. Drivers may take their time, so this stays off the loop.
/// <see cref="SerialPort"/> will not do here: it lets a new terminal echo for milliseconds, sets DTR and RTS one
/// after the other, and waits for ever to drain.
/// </summary>
internal static class Terminal
{
    // How long close() may wait for a UART or adapter to send what the driver has handed it already.
    private static readonly TimeSpan HardwareDrain = TimeSpan.FromMilliseconds(250);

    /// <summary>Opens a device for this process alone.</summary>
    public static OpenFile Open(string path, SerialOptions options, PortDiagnostics diagnostics)
    {
        DescriptorLimit.RequireRoom();
        var (real, line) = (RealPath(path), Termios.For(options));
        var isPseudo = IsPseudo(real);
        var fd = OpenRaw(path, real, line);

        // The kernel may have echoed within open() itself. Only closing discards that, and the terminal stays raw.
        if (Libc.Unsent(fd) > 0)
        {
            Close(fd, isPseudo, discard: true, monitor: null);
            fd = OpenRaw(path, real, line);
        }

        try
        {
            // A pseudo-terminal has no line to get wrong. It would also stay exclusive after a station was killed.
            if (!isPseudo)
            {
                CheckLine(path, fd, line);
                SetRs485(path, fd, options.Rs485);
                SetModemLines(fd, options);
                _ = Libc.ioctl(fd, Libc.TIOCEXCL, out int _);
            }

            var monitor = DeviceMonitor.Start(path, options, diagnostics, () => Libc.CountErrors(fd));
            DeviceUsers.Find(real, monitor.OnOtherUsers);
            return new OpenFile(path, fd, discard => Close(fd, isPseudo, discard, monitor)) { Monitor = monitor };
        }
        catch
        {
            Close(fd, isPseudo, discard: !isPseudo, monitor: null);
            throw;
        }
    }

    public static bool IsPseudo(string realPath) => realPath.StartsWith("/dev/pts/", StringComparison.Ordinal);

    /// <summary>The path with every link followed, or as it is when it leads nowhere.</summary>
    public static unsafe string RealPath(string path)
    {
        var resolved = stackalloc byte[Libc.MaxPath];
        return OperatingSystem.IsLinux() && Libc.realpath(path, resolved) is not null
            ? Marshal.PtrToStringUTF8((nint)resolved)!
            : path;
    }

    // A new terminal echoes what the board sends until it is raw, so nothing slow comes between the two.
    private static int OpenRaw(string path, string real, Termios line)
    {
        // A dry run on no file, because a first call must be compiled and linked, which takes milliseconds.
        _ = LockAndSet(fd: -1, ref line);
        var fd = Libc.open(real, Libc.OpenFlags);
        if ((fd < 0 ? Libc.Errno : LockAndSet(fd, ref line)) is not 0 and var errno)
        {
            _ = fd < 0 ? 0 : Libc.close(fd);
            throw DeviceErrors.CannotOpen(path, errno);
        }

        return fd;
    }

    // Root ignores a terminal's exclusive mode, but not this lock. It comes first, so that a loser changes nothing.
    // Emulators such as qemu-user have only the older call.
    private static int LockAndSet(int fd, ref Termios line) =>
        Libc.flock(fd, Libc.LockNow) < 0 && Libc.Errno == Libc.EAGAIN ? Libc.EBUSY
        : Libc.ioctl(fd, Libc.TCSETS2, ref line) == 0 ? 0
        : line.HasStandardRate && Libc.ioctl(fd, Libc.TCSETS, ref line) == 0 ? 0
        : Libc.Errno;

    // A driver that cannot do as asked does something else, and reports success.
    private static void CheckLine(string path, int fd, Termios asked)
    {
        var given = asked;
        if (Libc.ioctl(fd, Libc.TCGETS2, ref given) < 0 && Libc.ioctl(fd, Libc.TCGETS, ref given) < 0)
        {
            throw DeviceErrors.Failed(path, Libc.Errno);
        }

        if (asked.Differences(given) is [_, ..] differences)
        {
            throw DeviceErrors.NotApplied(path, differences);
        }
    }

    // Only the direction changes: delays and termination stay as the board's device tree has them.
    private static void SetRs485(string path, int fd, Rs485Direction direction)
    {
        const int Enabled = 1, RtsOnSend = 2, RtsAfterSend = 4, Mask = Enabled | RtsOnSend | RtsAfterSend;
        if (direction == Rs485Direction.None)
        {
            return;
        }

        // struct serial_rs485 starts with its flags. The driver writes back what it has applied.
        Span<int> settings = stackalloc int[8];
        var wanted = Enabled | (direction == Rs485Direction.RtsHigh ? RtsOnSend : RtsAfterSend);
        _ = Libc.ioctl(fd, Libc.TIOCGRS485, settings);
        settings[0] = (settings[0] & ~Mask) | wanted;
        if (Libc.ioctl(fd, Libc.TIOCSRS485, settings) < 0 || (settings[0] & Mask) != wanted)
        {
            throw DeviceErrors.NoRs485(path);
        }
    }

    // Both in one call: on the way from both high to both low, DTR low with RTS high would reset an ESP32.
    private static void SetModemLines(int fd, SerialOptions options)
    {
        if ((options.Dtr ?? options.Rts) is not null && Libc.ioctl(fd, Libc.TIOCMGET, out int lines) == 0)
        {
            lines = With(With(lines, Libc.DtrLine, options.Dtr), Libc.RtsLine, options.Rts);
            _ = Libc.ioctl(fd, Libc.TIOCMSET, [lines]);
        }

        static int With(int lines, int line, bool? on) => on is null ? lines : on.Value ? lines | line : lines & ~line;
    }

    // What the driver still holds must never go out. USB drivers ignore tcflush, and drop it only in close(), after
    // waiting half a minute for the board to take it.
    private static void Close(int fd, bool isPseudo, bool discard, DeviceMonitor? monitor)
    {
        monitor?.Stop();
        discard |= Libc.Unsent(fd) > 0;
        _ = discard ? Libc.tcflush(fd, Libc.TCOFLUSH) : 0;
        _ = Libc.ioctl(fd, Libc.TIOCNXCL, out int _);

        // A child process that is just starting shares the file, and would keep the lock beyond close().
        _ = Libc.flock(fd, Libc.Unlock);
        using var interrupter = isPseudo ? null : new Interrupter(after: discard ? TimeSpan.Zero : HardwareDrain);
        _ = Libc.close(fd);
    }
}
