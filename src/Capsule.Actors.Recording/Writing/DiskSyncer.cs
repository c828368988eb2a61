using System.Collections.Concurrent;

namespace Capsule.Actors.Recording.Writing;

/// <summary>
/// Waits for the disk on a thread of its own, so that a slow sync does not keep data from the operating system.
/// </summary>
internal sealed class DiskSyncer : IDisposable
{
    // When so many wait, the writer does too.
    private const int MostWaiting = 16;

    private readonly BlockingCollection<(RecordingFile File, bool IsLast)> _requests = new(MostWaiting);
    private readonly Action<string> _report;
    private readonly Thread _thread;

    public DiskSyncer(Action<string> report)
    {
        (_report, _thread) = (report, new Thread(Run) { Name = "capsule-sync", IsBackground = true });
        _thread.Start();
    }

    /// <summary>The last file that the disk refused.</summary>
    public RecordingFile? Failed { get => Volatile.Read(ref field); private set => Volatile.Write(ref field, value); }

    /// <summary>False while another request waits: ask again later.</summary>
    public bool TrySync(RecordingFile file) => _requests.Count == 0 && _requests.TryAdd((file, false));

    /// <summary>Syncs a file for the last time, and disposes it.</summary>
    public void Retire(RecordingFile file) => _requests.Add((file, true));

    /// <summary>Waits for what was asked.</summary>
    public void Dispose()
    {
        _requests.CompleteAdding();
        _thread.Join();
        _requests.Dispose();
    }

    private void Run()
    {
        foreach (var (file, isLast) in _requests.GetConsumingEnumerable())
        {
            try
            {
                using var retired = isLast ? file : null;
                file.Sync();
            }
            catch (Exception error)
            {
                if (Failed != file)
                {
                    Failed = file;
                    _report($"the recording {file.Path} may not have reached the disk: {error.Message}");
                }
            }
        }
    }
}
