using System.Diagnostics;
using Akka.Event;
using Capsule.Actors.Recording.Format;
using Capsule.Actors.Recording.Mcap;

namespace Capsule.Actors.Recording.Writing;

/// <summary>Moves batches to files. Whatever the disk does, it keeps the batch that failed and tries again.</summary>
internal sealed class DiskWriter(
    RecordingOptions options,
    string run,
    DateTimeOffset started,
    Batcher batches,
    StallWatch stalls,
    ILoggingAdapter log,
    Action<string> report,
    Action<Amount> lose) : IDisposable
{
    private const int NoSpace = 28, OverQuota = 122, WindowsDiskFull = unchecked((int)0x80070070);

    // With the time that a batch gathers, this leaves the disk half of the promised second.
    private static readonly TimeSpan SyncEvery = TimeSpan.FromMilliseconds(400);
    private static readonly TimeSpan RetryEvery = TimeSpan.FromMilliseconds(250);

    private readonly DiskSyncer _syncer = new(stalls, log, report);
    private readonly ChunkBuffers _buffers = new();
    private (IStationPlan Plan, StationDescription Description)? _described;
    private RecordingFile? _file;
    private long? _unsyncedSince;
    private int _parts;
    private bool _isFailing;

    /// <summary>Returns when the batcher is closed and all is written, or cannot be.</summary>
    /// <param name="tried">Called after each attempt to write.</param>
    public void Run(Action tried)
    {
        while (true)
        {
            var isLastTry = batches.IsClosed;
            var batch = batches.Next(
                _unsyncedSince is { } since ? SyncEvery - Stopwatch.GetElapsedTime(since) : TimeSpan.MaxValue);
            var isWritten = batch is not null && TryWrite(batch);
            tried();
            if (isWritten)
            {
                batches.Written();
            }
            else if (isLastTry)
            {
                break;
            }
            else if (batch is not null)
            {
                batches.Pause(RetryEvery);
            }

            if (_unsyncedSince is { } oldest && Stopwatch.GetElapsedTime(oldest) >= SyncEvery)
            {
                _unsyncedSince = _syncer.TrySync(_file!) ? null : Stopwatch.GetTimestamp();
            }
        }

        Close();
    }

    /// <summary>Waits until the files are on the disk.</summary>
    public void Dispose() => _syncer.Dispose();

    private bool TryWrite(Batch batch)
    {
        using var call = stalls.Begin();
        try
        {
            var description = Describe(batch.Plan!);
            if (_file is not null && (!_file.IsInPlace || !_file.HasRoomFor(batch) || _file == _syncer.Doubtful))
            {
                Close();
            }

            _file ??= new RecordingFile(
                options, description with { Part = _parts + 1 }, McapLabel.TimeOf(batch.First.LogTime), _buffers);
            _file.Write(batch);
            _unsyncedSince ??= Stopwatch.GetTimestamp();
            if (_isFailing)
            {
                _isFailing = false;
                log.Warning("Recording has resumed, in {0}.", _file.Path);
            }

            return true;
        }
        catch (Exception error)
        {
            if (!_isFailing)
            {
                _isFailing = true;
                report($"cannot record to {options.Directory}: {error.Message.TrimEnd('.')}. "
                    + "Free or reconnect the disk, or fix the folder; recording resumes by itself");
            }

            // A new file would not help a full disk, and one for each try would litter it.
            if (_file is { Holds.Records: > 0 } && error.HResult is not (NoSpace or OverQuota or WindowsDiskFull))
            {
                Close();
            }

            return false;
        }
    }

    // Definitions that a reload has changed get a new file, so that each file decodes alone.
    private StationDescription Describe(IStationPlan plan)
    {
        if (_described?.Plan != plan)
        {
            var description = StationDescription.Of(plan, run, started);
            if (_file is not null && description.Definitions() != _described?.Description.Definitions())
            {
                Close();
            }

            _described = (plan, description);
        }

        return _described!.Value.Description;
    }

    private void Close()
    {
        if (_file is not { } file)
        {
            return;
        }

        (_file, _unsyncedSince) = (null, null);
        _parts++;
        try
        {
            if (file.IsInPlace || file.WasMoved)
            {
                file.Finish();
            }
            else if (file.Holds.Records > 0)
            {
                lose(file.Holds);
                report(
                    $"the recording {file.Path} was deleted or its disk is gone, with {file.Holds}; "
                    + "the rest goes to a new file");
            }
        }
        catch (Exception error)
        {
            log.Warning(
                "The recording {0} has no index, though it still replays: {1}", file.Path, error.Message);
        }

        _syncer.Retire(file);
    }
}
