namespace Capsule.Actors.Transports;

/// <summary>One connection to a device. A port makes a new one for every attempt to open it.</summary>
/// <remarks>
/// Methods are called on the thread that all ports share, so none may block. At most one read and one write are
/// pending at a time. Any exception takes the port down, and its message becomes the reason that operators see.
/// Disposing may happen at any moment, also while opening: it ends what is pending and discards unsent bytes.
/// </remarks>
public interface ITransport : IAsyncDisposable
{
    /// <summary>Why a frame would reach nobody just now, as at a listener without clients; else null.</summary>
    string? Refusal => null;

    /// <summary>Finds the device and opens it.</summary>
    ValueTask OpenAsync(CancellationToken cancellationToken);

    /// <summary>
    /// Waits for bytes and copies them into <paramref name="buffer"/>. Throws when the device is gone.
    /// </summary>
    ValueTask<TransportRead> ReadAsync(Memory<byte> buffer);

    /// <summary>Writes one frame whole, and completes when the next would not wait long behind it.</summary>
    ValueTask WriteAsync(ReadOnlyMemory<byte> frame);
}

/// <summary>The result of one read.</summary>
/// <param name="Count">
/// How many bytes were read. Zero says that <paramref name="Peer"/> has left and the port stays open.
/// </param>
/// <param name="Peer">Who sent them, where a transport has several peers. Each peer's bytes are decoded apart.</param>
public readonly record struct TransportRead(int Count, int Peer = 0);
