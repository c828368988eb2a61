using Capsule.Actors.Ports;
using Capsule.Cli.Shell;
using Capsule.Protocol;

namespace Capsule.Cli.Containers;

/// <summary>The bytes of a capture: a container's verified payload, or any other input as it comes.</summary>
internal sealed class Capture : IDisposable
{
    private readonly Stream _input;
    private FileStream? _copy;

    private Capture(Stream input) => _input = input;

    /// <summary>Each piece is valid until the next is asked for.</summary>
    public IEnumerable<ReadOnlyMemory<byte>> Pieces { get; private set; } = [];

    /// <summary>The port that a sealed capture names.</summary>
    public string? Port { get; private set; }

    /// <summary>Opens a file, or standard input for <c>-</c>.</summary>
    public static Stream OpenFile(string path) =>
        path == "-" ? StandardInput.Open()
        : Directory.Exists(path)
            ? throw ToolException.Usage($"{path} is a folder; name a capture, or use `capsule replay`")
        : !File.Exists(path)
            ? throw ToolException.Usage($"{path} does not exist; name a capture, or - for standard input")
        : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);

    /// <summary>Reads enough to tell whether the input is a container, and all of it if it is one.</summary>
    /// <param name="input">It stays the caller's to close.</param>
    /// <param name="path">Its name in errors.</param>
    public static Capture Open(Stream input, string path)
    {
        var capture = new Capture(input);
        try
        {
            capture.Unseal();
            return capture;
        }
        catch (ContainerException fault)
        {
            capture.Dispose();
            var hint = fault.Error == ContainerError.CrcMismatch ? " `capsule container unpack` skips this check." : "";
            throw ToolException.Failed($"{path} is a container. {fault.Message}{hint}", fault);
        }
    }

    public void Dispose() => _copy?.Dispose();

    // A live pipe must not be kept waiting for bytes that could not make a difference.
    private static bool MayStillBeContainer(ReadOnlySpan<byte> start) => start.Length < ContainerPrelude.Length
        && start.CommonPrefixLength(ContainerPrelude.Magic) == Math.Min(start.Length, ContainerPrelude.Magic.Length);

    private void Unseal()
    {
        // Four bytes are enough to tell a text's encoding.
        var buffer = new byte[64 << 10];
        var count = _input.ReadAtLeast(buffer, 4, throwOnEndOfStream: false);
        while (count >= 4 && MayStillBeContainer(buffer.AsSpan(0, count))
            && _input.Read(buffer.AsSpan(count)) is > 0 and var more)
        {
            count += more;
        }

        if (!ContainerPrelude.Starts(buffer.AsSpan(0, count)))
        {
            Pieces = ReadOn(buffer, count);
            return;
        }

        var isWholeFile = _input.CanSeek && _input.Position == count;
        var container = new StreamedContainer(isWholeFile ? _input : CopyToDisk(buffer.AsSpan(0, count)));
        Pieces = container.ReadPayload();
        Port = CaptureSeal.PortOf(container.Head) is { } port && PortNames.Fault(port) is null ? port : null;
    }

    private IEnumerable<ReadOnlyMemory<byte>> ReadOn(byte[] buffer, int count)
    {
        for (; count > 0; count = _input.Read(buffer))
        {
            yield return buffer.AsMemory(0, count);
        }
    }

    // A container is read twice, and a pipe cannot be.
    private FileStream CopyToDisk(ReadOnlySpan<byte> start)
    {
        var path = Path.GetTempFileName();
        _copy = new(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete);

        // Without a name it vanishes when it is closed, however the tool ends.
        File.Delete(path);
        _copy.Write(start);
        _input.CopyTo(_copy);
        return _copy;
    }
}
