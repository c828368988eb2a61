using System.Buffers;
using Capsule.Actors;
using Capsule.Actors.Requests;
using Capsule.Actors.Timing;
using Capsule.Actors.Transports.Serial;
using Capsule.Cli.Shell;

namespace Capsule.Cli.Running;

/// <summary>Reads one request a line from standard input. Results and faults come back as events.</summary>
internal sealed class RequestInput(Station station, CancellationToken ending)
{
    private const int RequestsPerTurn = 64, ReadSize = 16 << 10;

    private readonly ArrayBufferWriter<byte> _line = new();
    private readonly ArrivalEstimator _arrivals = new(station.Time);
    private long _requests;
    private long _arrivedAt;

    /// <summary>The end of input ends only the thread, which is left behind if input never ends.</summary>
    public static void Start(Station station, CancellationToken ending) =>
        new Thread(new RequestInput(station, ending).Read) { Name = "capsule-requests", IsBackground = true }.Start();

    private void Read()
    {
        try
        {
            // Otherwise a job in the background that reads its terminal is frozen, ports and all.
            if (OperatingSystem.IsLinux())
            {
                Libc.signal(Libc.SIGTTIN, Libc.SIG_IGN);
            }

            using var input = StandardInput.Open();
            var chunk = new byte[ReadSize];
            while (Read(input, chunk) is > 0 and var count)
            {
                var rest = chunk.AsSpan(0, count);
                for (int end; (end = rest.IndexOf((byte)'\n')) >= 0; rest = rest[(end + 1)..])
                {
                    Keep(rest[..end]);
                    Submit();
                }

                Keep(rest);
            }

            Submit();
        }
        catch (Exception cause) when (cause
            is IOException or UnauthorizedAccessException or OperationCanceledException or ObjectDisposedException)
        {
            // The run is over, or input cannot be read, as under nohup or in the background.
        }
    }

    private int Read(Stream input, byte[] chunk)
    {
        var waitedSince = station.Time.GetTimestamp();
        var (count, now) = (input.Read(chunk), station.Time.GetTimestamp());
        _arrivedAt = _arrivals.ArrivalOf(
            now, waitedSince, isFull: count == ReadSize, hasPeers: false, station.Loop.Pauses.Peek(now));
        return count;
    }

    // One byte too many is enough to have the line refused.
    private void Keep(ReadOnlySpan<byte> bytes) =>
        _line.Write(bytes[..Math.Min(bytes.Length, JsonRequest.MaxLength + 1 - _line.WrittenCount)]);

    private void Submit()
    {
        ending.ThrowIfCancellationRequested();
        if (_line.WrittenCount > JsonRequest.MaxLength || _line.WrittenSpan.ContainsAnyExcept(" \t\r"u8))
        {
            _ = JsonRequest.Parse(_line.WrittenSpan).SubmitAsync(station, new RequestSource("stdin", _arrivedAt));

            // Waiting for the station keeps a burst from overrunning a queue that the device is emptying.
            // It waits neither for a device nor for a lull, so no slow link and no flood holds up an abort.
            if (++_requests % RequestsPerTurn == 0)
            {
                station.Loop.InvokeAsync(() => true).WaitAsync(ending).GetAwaiter().GetResult();
            }
        }

        _line.ResetWrittenCount();
    }
}
