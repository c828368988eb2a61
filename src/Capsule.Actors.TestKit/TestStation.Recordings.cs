using Capsule.Actors.Recording;

namespace Capsule.Actors.TestKit;

public sealed partial class TestStation
{
    /// <summary>
    /// Injects what a recording's ports received into the virtual ports of the same names, read by read, at the
    /// recorded pace in virtual time. Unlike in a replay, handlers can send, and faults can be added.
    /// </summary>
    /// <param name="recording">A file, or a folder of them.</param>
    public async Task PlayAsync(string recording)
    {
        var (start, recorded) = (Clock.Elapsed, new SortedSet<string>(StringComparer.Ordinal));
        foreach (var read in StationRecording.Open(recording).Reads(warning => Station.Events.Report(warning)))
        {
            recorded.Add(read.Port);
            if (_ports.TryGetValue(read.Port, out var port))
            {
                await AdvanceAsync(TimeSpan.FromTicks(Math.Max(0, (start + read.Elapsed - Clock.Elapsed).Ticks)))
                    .ConfigureAwait(false);
                await port.InjectBytesAsync(read.Bytes.Span).ConfigureAwait(false);
            }
        }

        if (!recorded.Overlaps(_ports.Keys))
        {
            throw Failure(
                $"Nothing was played: the recording's ports are [{string.Join(", ", recorded)}]; "
                + "name a port after one.");
        }
    }
}
