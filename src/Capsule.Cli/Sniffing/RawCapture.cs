using System.Diagnostics;
using Capsule.Protocol;

namespace Capsule.Cli.Sniffing;

/// <summary>A framing that finds no frames. It keeps a port's first bytes, with the time of each read.</summary>
/// <param name="limit">How many bytes it keeps.</param>
internal sealed class RawCapture(int limit) : IFraming, IDeframer
{
    private readonly long _began = Stopwatch.GetTimestamp();
    private readonly TaskCompletionSource _full = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>To be read once the port is closed, like <see cref="Arrivals"/>.</summary>
    public List<byte> Bytes { get; } = [];

    public List<Arrival> Arrivals { get; } = [];

    public Task Full => _full.Task;

    public long FrameBytes => 0;

    public long NoiseBytes { get; private set; }

    public int PendingBytes => 0;

    public long BadChecksums => 0;

    public IDeframer CreateDeframer(IFrameCatalog known, IFrameSink sink) => this;

    public IFramer CreateFramer() => Framings.Capsule.CreateFramer();

    public void Feed(ReadOnlySpan<byte> bytes)
    {
        NoiseBytes += bytes.Length;
        if (Bytes.Count < limit)
        {
            Bytes.AddRange(bytes[..Math.Min(bytes.Length, limit - Bytes.Count)]);
            Arrivals.Add(new(Bytes.Count, Stopwatch.GetElapsedTime(_began)));
        }

        if (Bytes.Count == limit)
        {
            _full.TrySetResult();
        }
    }

    public void NoteSilence()
    {
    }

    public void Complete()
    {
    }
}
