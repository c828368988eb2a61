using Capsule.Actors.Loop;
using Capsule.Actors.Transports.Serial;

namespace Capsule.Actors.Simulation;

/// <summary>
/// A simulated device's end of a pseudo-terminal, behind a link that keeps its name. Disposing unplugs it.
/// </summary>
internal sealed class TerminalCable : IFileListener, IDisposable
{
    private readonly Lock _gate = new();
    private readonly string _link;
    private readonly Action<ReadOnlySpan<byte>> _receive;
    private PseudoTerminal? _terminal;
    private FileWatch? _watch;

    public TerminalCable(string link, Action<ReadOnlySpan<byte>> receive)
    {
        (_link, _receive) = (Path.GetFullPath(link), receive);
        PlugIn();
    }

    public void PlugIn()
    {
        if (!OperatingSystem.IsLinux())
        {
            throw new PlatformNotSupportedException("Pseudo-terminals need Linux; give the device to a port instead.");
        }

        lock (_gate)
        {
            if (_terminal is not null)
            {
                return;
            }

            // A run that was killed leaves its link behind. Anything else there is not ours to remove.
            if (new FileInfo(_link).LinkTarget?.StartsWith("/dev/pts/", StringComparison.Ordinal) == true)
            {
                File.Delete(_link);
            }

            var terminal = new PseudoTerminal();
            try
            {
                File.CreateSymbolicLink(_link, terminal.Path);
            }
            catch
            {
                terminal.Dispose();
                throw;
            }

            (_terminal, _watch) = (terminal, StationLoop.Shared.Watch(terminal.Descriptor, this));
            _watch.Want(read: true, write: false);
        }
    }

    /// <summary>What the kernel has no room for is lost, as in a UART that nobody reads.</summary>
    public void Write(ReadOnlySpan<byte> bytes)
    {
        lock (_gate)
        {
            _ = _terminal is null ? 0 : Libc.write(_terminal.Descriptor, bytes, bytes.Length);
        }
    }

    public void OnReady(bool readable, bool writable, bool hungUp)
    {
        Span<byte> bytes = stackalloc byte[4096];
        nint count;
        lock (_gate)
        {
            count = _terminal is null ? 0 : Libc.read(_terminal.Descriptor, bytes, bytes.Length);
        }

        _receive(bytes[..(int)Math.Max(0, count)]);
    }

    public void Dispose()
    {
        lock (_gate)
        {
            if (_terminal is not null)
            {
                File.Delete(_link);
                _watch!.Dispose();
                _terminal.Dispose();
                _terminal = null;
            }
        }
    }
}
