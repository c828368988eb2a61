using System.IO.Ports;
using System.Runtime.InteropServices;

namespace Capsule.Actors.Transports.Serial;

/// <summary>
/// Opens, sets up and closes serial devices. Drivers may take their time, so this stays off the loop.
/// </summary>
internal static class Terminal
{
    private const int GraceMilliseconds = 100;

    /// <summary>
    /// Opens a device on Linux for this process alone. <see cref="SerialPort"/> only sets up the line.
    /// </summary>
    public static OpenFile Open(string path, SerialOptions options)
    {
        DescriptorLimit.RequireRoom();
        var real = RealPath(path);
        var fd = Libc.open(real, Libc.OpenFlags);
        if (fd < 0)
        {
            throw DeviceErrors.CannotOpen(path, Libc.Errno);
        }

        try
        {
            if (Libc.isatty(fd) == 0)
            {
                throw DeviceErrors.CannotOpen(path, Libc.ENOTTY);
            }

            // Root ignores a terminal's exclusive mode, but not this lock.
            if (Libc.flock(fd, Libc.LockNow) < 0 && Libc.Errno == Libc.EAGAIN)
            {
                throw DeviceErrors.CannotOpen(path, Libc.EBUSY);
            }

            // SerialPort always sets DTR and RTS, so it is given their present levels. A pseudo-terminal has none.
            var hasLines = Libc.ioctl(fd, Libc.TIOCMGET, out var lines) == 0;
            Configure(real, options with
            {
                Dtr = hasLines && (options.Dtr ?? (lines & Libc.DtrLine) != 0),
                Rts = hasLines && (options.Rts ?? (lines & Libc.RtsLine) != 0),
            }, path).Dispose();

            // A pseudo-terminal would keep the mode after a kill, and lock out the next station as well.
            if (!real.StartsWith("/dev/pts/", StringComparison.Ordinal))
            {
                _ = Libc.ioctl(fd, Libc.TIOCEXCL, out _);
            }

            return new OpenFile(path, fd, interrupted => Close(fd, interrupted));
        }
        catch
        {
            Release(fd);
            throw;
        }
    }

    /// <summary>
    /// Opens a <see cref="SerialPort"/>. Lines that the options leave alone are raised, as systems do.
    /// </summary>
    public static SerialPort Configure(string path, SerialOptions options, string name)
    {
        var port = new SerialPort(path, options.Baud, options.Parity, options.DataBits, options.StopBits)
        {
            Handshake = options.Handshake,
            DtrEnable = options.Dtr ?? true,
            RtsEnable = options.Rts ?? true,
        };
        try
        {
            port.Open();
            return port;
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException or ArgumentException)
        {
            port.Dispose();
            throw DeviceErrors.CannotConfigure(name, options, cause);
        }
    }

    /// <summary>The path with every link followed, or as it is when it leads nowhere.</summary>
    public static unsafe string RealPath(string path)
    {
        var resolved = stackalloc byte[Libc.MaxPath];
        return OperatingSystem.IsLinux() && Libc.realpath(path, resolved) is not null
            ? Marshal.PtrToStringUTF8((nint)resolved)!
            : path;
    }

    // The tail of a frame that was reported as sent gets a moment to leave. What is left then must never go out,
    // and would make close() wait for half a minute.
    private static void Close(int fd, bool interrupted)
    {
        for (var waited = 0; !interrupted && waited < GraceMilliseconds && Libc.Unsent(fd) > 0; waited += 5)
        {
            Thread.Sleep(5);
        }

        if (interrupted || Libc.Unsent(fd) > 0)
        {
            _ = Libc.tcflush(fd, Libc.TCOFLUSH);
        }

        _ = Libc.ioctl(fd, Libc.TIOCNXCL, out _);
        Release(fd);
    }

    // A child process that is just starting shares the file, and would keep the lock beyond close().
    private static void Release(int fd)
    {
        _ = Libc.flock(fd, Libc.Unlock);
        _ = Libc.close(fd);
    }
}
