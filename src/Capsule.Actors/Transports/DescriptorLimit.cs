using System.Runtime.InteropServices;
using static System.FormattableString;

namespace Capsule.Actors.Transports;

/// <summary>
/// Keeps ports from taking a Linux process's last file descriptors. The runtime aborts when it has none left to load
/// an assembly or to start a thread.
/// </summary>
internal static partial class DescriptorLimit
{
    private const int RlimitNofile = 7, MostReserved = 128;

    /// <summary>Whether one more device or socket leaves the reserve alone.</summary>
    public static bool HasRoom => !OperatingSystem.IsLinux() || LowestFree() < Limit - Reserved;

    private static long Limit =>
        getrlimit(RlimitNofile, out var limits) == 0 ? (long)Math.Min(limits.Soft, int.MaxValue) : int.MaxValue;

    private static long Reserved => Math.Min(MostReserved, Limit / 4);

    /// <summary>Call it just before a port opens a device or makes a socket.</summary>
    /// <exception cref="IOException">There is no room.</exception>
    public static void RequireRoom()
    {
        if (!HasRoom)
        {
            throw new IOException(Invariant($"this process is near its limit of {Limit} open files; ")
                + "raise it with `ulimit -n`, or with LimitNOFILE in a systemd unit");
        }
    }

    // The kernel always hands out the lowest free number, so every number below this one is taken.
    private static long LowestFree()
    {
        const int CloseOnExec = 0x80000;
        var probe = eventfd(0, CloseOnExec);
        if (probe < 0)
        {
            return long.MaxValue;
        }

        _ = close(probe);
        return probe;
    }

    [LibraryImport("libc")]
    private static partial int getrlimit(int resource, out Limits limits);

    [LibraryImport("libc")]
    private static partial int eventfd(uint count, int flags);

    [LibraryImport("libc")]
    private static partial int close(int fd);

    private readonly record struct Limits(nuint Soft, nuint Hard);
}
