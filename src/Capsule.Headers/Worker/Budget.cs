using System.Diagnostics;

namespace Capsule.Headers;

/// <summary>
/// The time and memory that a worker may take, which docs/headers.md states. Time is processor time, so a busy machine
/// refuses no good header.
/// </summary>
internal sealed class Budget
{
    private const double Seconds = 1.5, SecondsPerMiB = 30;
    private const long Memory = 300 << 20, MemoryPerByte = 200;

    // A worker that waits, as for a pipe, uses no processor time.
    private const int ElapsedFactor = 30;

    private static readonly TimeSpan UsualStart = TimeSpan.FromMilliseconds(80), Period = TimeSpan.FromMilliseconds(10);

    // How long the runtime took to get here shows how slow this machine is.
    private readonly double _slowness = Math.Max(1, Environment.CpuUsage.TotalTime / UsualStart);
    private readonly long _started = Stopwatch.GetTimestamp();
    private long _sourceBytes;

    /// <summary>Raises the limits in proportion to the source.</summary>
    public void AllowFor(long sourceBytes) => Volatile.Write(ref _sourceBytes, sourceBytes);

    /// <summary>Blocks until the process is over a limit, and says which.</summary>
    public string WaitUntilExceeded()
    {
        while (true)
        {
            Thread.Sleep(Period);
            var bytes = Volatile.Read(ref _sourceBytes);
            var time = TimeSpan.FromSeconds(_slowness * (Seconds + (SecondsPerMiB * bytes / (1 << 20))));
            if (Environment.WorkingSet > Memory + (MemoryPerByte * bytes)) return "takes too much memory";
            if (Environment.CpuUsage.TotalTime > time || Stopwatch.GetElapsedTime(_started) > time * ElapsedFactor)
                return "takes too long";
        }
    }
}
