namespace Capsule.Actors.Loop;

/// <summary>Hears on the loop's thread that a file is ready, again and again for as long as it stays so.</summary>
internal interface IFileListener
{
    void OnReady(bool readable, bool writable, bool hungUp);
}

/// <summary>A loop's interest in one file descriptor. Dispose it before closing the file.</summary>
internal sealed class FileWatch(Epoll epoll, int descriptor, long key, IFileListener listener) : IDisposable
{
    private readonly Lock _gate = new();
    private bool _read;
    private bool _write;
    private bool _disposed;

    public int Descriptor => descriptor;

    public long Key => key;

    public IFileListener Listener => listener;

    /// <summary>Says what to listen for; nothing at first. It makes a system call only when that changes.</summary>
    public void Want(bool read, bool write)
    {
        lock (_gate)
        {
            if (!_disposed && (read != _read || write != _write))
            {
                epoll.Change(this, wasWatched: _read || _write, read, write);
                (_read, _write) = (read, write);
            }
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            Want(read: false, write: false);
            _disposed = true;
            epoll.Forget(this);
        }
    }
}
