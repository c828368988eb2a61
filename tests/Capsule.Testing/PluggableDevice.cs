using System.Diagnostics;
using Capsule.Actors.Transports.Serial;

namespace Capsule.Testing;

/// <summary>
/// A serial device that a test plays: a pseudo-terminal behind a link, under a new name each time it is plugged in.
/// </summary>
public sealed class PluggableDevice : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly TempFolder _folder = new();
    private readonly Lock _gate = new();
    private PseudoTerminal? _terminal;

    public PluggableDevice(bool plugged = true, string? path = null)
    {
        Path = path ?? _folder.PathOf("tty");
        if (plugged)
        {
            Plug();
        }
    }

    /// <summary>What a port opens. It exists only while the device is plugged in.</summary>
    public string Path { get; }

    public void Plug()
    {
        lock (_gate)
        {
            Unplug();
            _terminal = new PseudoTerminal();
            File.CreateSymbolicLink(Path, _terminal.Path);
        }
    }

    public void Unplug()
    {
        lock (_gate)
        {
            // The link goes first: the kernel gives the terminal's name to the next test that asks.
            File.Delete(Path);
            _terminal?.Dispose();
            _terminal = null;
        }
    }

    /// <summary>Sends bytes to the port, waiting while the cable is full.</summary>
    public Task WriteAsync(ReadOnlyMemory<byte> bytes) =>
        MoveAsync(bytes.Length, (fd, done) => Libc.write(fd, bytes.Span[done..], bytes.Length - done));

    /// <summary>Waits for exactly so many bytes from the port. A device that never calls this stops reading.</summary>
    public async Task<byte[]> ReadAsync(int count)
    {
        var bytes = new byte[count];
        await MoveAsync(count, (fd, done) => Libc.read(fd, bytes.AsSpan(done), count - done)).ConfigureAwait(false);
        return bytes;
    }

    /// <summary>What the port has sent by now, up to 128 KiB.</summary>
    public byte[] ReadAvailable()
    {
        var bytes = new byte[128 << 10];
        var done = 0;
        while (Step((fd, at) => Libc.read(fd, bytes.AsSpan(at), bytes.Length - at), done) is > 0 and var count)
        {
            done += count;
        }

        return bytes[..done];
    }

    public void Dispose()
    {
        Unplug();
        _folder.Dispose();
    }

    private async Task MoveAsync(int count, Func<int, int, nint> move)
    {
        var started = Stopwatch.GetTimestamp();
        for (var done = 0; done < count;)
        {
            var moved = Step(move, done);
            done += moved;
            if (moved == 0)
            {
                await (Stopwatch.GetElapsedTime(started) < Patience
                    ? Task.Delay(1)
                    : throw new TimeoutException($"Only {done} of {count} bytes passed {Path}.")).ConfigureAwait(false);
            }
        }
    }

    private int Step(Func<int, int, nint> move, int done)
    {
        lock (_gate)
        {
            return (int)Math.Max(
                0, move((_terminal ?? throw new IOException("The device is unplugged.")).Descriptor, done));
        }
    }
}
