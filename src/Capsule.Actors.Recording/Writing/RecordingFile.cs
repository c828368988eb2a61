using System.Numerics;
using Capsule.Actors.Recording.Format;
using Capsule.Actors.Recording.Mcap;
using Microsoft.Win32.SafeHandles;

namespace Capsule.Actors.Recording.Writing;

/// <summary>One file being recorded. One thread writes it, and another syncs and then disposes it.</summary>
internal sealed class RecordingFile : IDisposable
{
    private const int MaxIndexLength = 16 << 20;
    private const int MaxChannels = 32768;

    private static readonly McapChannel StationChannel = new RecordedChannel(ChannelKind.Station).ToMcap();

    private readonly RecordingOptions _options;
    private readonly FileStream _stream;
    private readonly SafeFileHandle _handle;
    private readonly McapWriter _writer;
    private readonly byte[] _description;
    private McapLabel _first, _last;
    private bool _isInFolder;

    public RecordingFile(
        RecordingOptions options, StationDescription description, DateTimeOffset time, ChunkBuffers buffers)
    {
        var name =
            FormattableString.Invariant($"{time:yyyyMMdd'T'HHmmss'Z'}-{description.Run}-{description.Part:0000}.mcap");
        Directory.CreateDirectory(options.Directory);
        (_options, _description, Path) = (options, description.ToJson(), System.IO.Path.Join(options.Directory, name));
        _stream = options.CreateFile(Path);
        _handle = _stream.SafeFileHandle;
        _writer = new McapWriter(_stream, StationRecording.Library, buffers);
    }

    public string Path { get; }

    public Amount Holds { get; private set; }

    /// <summary>Writing to a file that was deleted succeeds, so this has to be asked.</summary>
    public bool IsInPlace => new FileInfo(Path) is { Exists: true } file && file.Length >= _writer.Length;

    /// <summary>Of a file that is not in place: whether it is whole under another name. Only Linux can tell.</summary>
    public bool WasMoved => OperatingSystem.IsLinux()
        && new FileInfo($"/proc/self/fd/{_handle.DangerousGetHandle()}").LinkTarget is { } now
        && new FileInfo(now) is { Exists: true } file && file.Length >= _writer.Length;

    public bool HasRoomFor(Batch batch) => _writer.Chunks == 0
        || (_writer.Length + _writer.IndexLength + batch.Size <= _options.MaxSize
            && McapLabel.TimeOf(batch.First.PublishTime) - McapLabel.TimeOf(_first.PublishTime) < _options.MaxAge
            && _writer.IndexLength < MaxIndexLength && _writer.Channels < MaxChannels);

    /// <summary>Writes all of a batch, or throws and leaves the file as it was.</summary>
    public void Write(Batch batch)
    {
        _first = _writer.Chunks == 0 ? batch.First : _first;

        // Copies in chunks 0, 1, 2, 4, 8 and so on cost little, and damage to some leaves the others.
        if (BitOperations.PopCount((uint)_writer.Chunks) <= 1)
        {
            Describe(batch.First);
        }

        batch.AddTo(_writer);
        Undoably(_writer.FlushChunk);
        (_last, Holds) = (batch.Last, Holds + batch.Amount);
    }

    public void Finish()
    {
        if (_writer.Chunks > 0)
        {
            Describe(_last);
            Undoably(_writer.Finish);
        }
    }

    public void Sync()
    {
        _options.SyncFile(_handle);
        if (!_isInFolder)
        {
            DiskSync.Folder(_options.Directory);
            _isInFolder = true;
        }
    }

    public void Dispose()
    {
        _writer.Dispose();
        _stream.Dispose();
    }

    private void Describe(McapLabel at) => _writer.Add(StationChannel, at with { Sequence = 0 }, _description);

    // A chunk that got through in part may be whole, and would then replay twice.
    private void Undoably(Action write)
    {
        try
        {
            write();
        }
        catch
        {
            _stream.SetLength(_writer.Length);
            throw;
        }
    }
}
