using System.Buffers.Text;
using System.IO.Hashing;
using System.Text;
using System.Text.Json;

namespace Capsule.Protocol;

/// <summary>
/// Seals the bytes that a port received in a container of encoding B, as they come and in constant memory. The header
/// is a JSON object that names the port.
/// </summary>
public sealed class CaptureSeal
{
    internal const string Dialect = "capsule-capture/1";

    private readonly Stream _output;
    private readonly long _start;
    private readonly int _headerLength;
    private readonly Crc32 _crc = new();

    // Base64 takes three bytes at a time, so only the last block is padded.
    private readonly byte[] _pending = new byte[3 * 4096];
    private readonly byte[] _text = new byte[4 * 4096];
    private int _pendingLength;

    /// <summary>Starts a container.</summary>
    /// <param name="output">A stream that can seek, since the CRC comes first in the file. It is left open.</param>
    /// <param name="port">The port's name.</param>
    public CaptureSeal(Stream output, string port)
    {
        var header = $$"""{"dialect":"{{Dialect}}","port":"{{JsonEncodedText.Encode(port)}}"}""";
        var stored = CapsuleContainer.FromBytes(Encoding.UTF8.GetBytes(header), []).StoredHeader.Span;
        (_output, _start, _headerLength) = (output, output.Position, stored.Length);

        // Until it is completed, the file does not pass for a container.
        output.Write(new byte[ContainerPrelude.Length]);
        Store(stored);
    }

    /// <summary>The port that a sealed capture names, or null for any other container.</summary>
    internal static string? PortOf(CapsuleContainer container)
    {
        try
        {
            var header = JsonElement.Parse(container.Header.Span);
            return header.GetProperty("dialect").ValueEquals(Dialect) ? header.GetProperty("port").GetString() : null;
        }
        catch (Exception fault) when (fault is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            return null;
        }
    }

    /// <summary>Adds the next bytes.</summary>
    public void Append(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            var count = Math.Min(bytes.Length, _pending.Length - _pendingLength);
            bytes[..count].CopyTo(_pending.AsSpan(_pendingLength));
            bytes = bytes[count..];
            _pendingLength += count;
            if (_pendingLength == _pending.Length) StorePending();
        }
    }

    /// <summary>Ends the container, which is valid only then.</summary>
    public void Complete()
    {
        StorePending();
        var end = _output.Position;
        Span<byte> prelude = stackalloc byte[ContainerPrelude.Length];
        new ContainerPrelude(1, ContainerEncoding.Base64, _headerLength, _crc.GetCurrentHashAsUInt32()).Write(prelude);
        _output.Position = _start;
        _output.Write(prelude);
        _output.Position = end;
        _output.Flush();
    }

    private void StorePending()
    {
        Base64.EncodeToUtf8(_pending.AsSpan(0, _pendingLength), _text, out _, out var length);
        Store(_text.AsSpan(0, length));
        _pendingLength = 0;
    }

    private void Store(ReadOnlySpan<byte> stored)
    {
        _crc.Append(stored);
        _output.Write(stored);
    }
}
