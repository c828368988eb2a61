using Akka.Event;
using Capsule.Actors;
using Capsule.Cli.Shell;

namespace Capsule.Cli.Printing;

/// <summary>
/// Standard output for a station's events. It may be a file on a disk that fills, which must cost a live station some
/// lines and not its links. One thread writes.
/// </summary>
internal sealed class LineOutput(Station station)
{
    public const string Name = "stdout";

    // The end of the line in which writing failed. It goes first, so that no reader meets half a line.
    private byte[] _owed = [];
    private IOException? _failure;

    /// <summary>Writes whole lines, and counts those that it cannot.</summary>
    public void Write(ReadOnlySpan<byte> lines)
    {
        ReadOnlySpan<byte> owed = _owed, rest = lines;
        try
        {
            Output.Write(ref owed);
            Output.Write(ref rest);
            if (_failure is not null && !lines.IsEmpty)
            {
                _failure = null;
                station.Log.Warning("The output can be written again.");
            }
        }
        catch (IOException error) when (error is not OutputClosedException && !station.Plan.IsOffline)
        {
            if (lines[..^rest.Length] is [.., not (byte)'\n'])
            {
                owed = rest[..(rest.IndexOf((byte)'\n') + 1)];
                rest = rest[owed.Length..];
            }

            station.Drops.For(Name).Add(rest.Count((byte)'\n'));
            Complain(error);
        }

        _owed = owed.ToArray();
    }

    /// <summary>Fails a run whose last lines, and so its counters, were lost.</summary>
    public void ThrowIfFailing()
    {
        if (Volatile.Read(ref _failure) is { } failure)
        {
            throw failure;
        }
    }

    private void Complain(IOException error)
    {
        if (Interlocked.Exchange(ref _failure, error) is null)
        {
            var reason = $"{error.Message}; the station runs on, and dropped.{Name} counts the lines lost until there "
                + "is room";
            station.Log.Warning("{0}", reason);
            station.Events.Report(reason);
        }
    }
}
