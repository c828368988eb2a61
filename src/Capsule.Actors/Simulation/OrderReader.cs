using Capsule.Protocol;

namespace Capsule.Actors.Simulation;

/// <summary>Finds the orders in what a simulated device hears, as its firmware's decoder would.</summary>
/// <param name="hear">Gets each one's id and payload.</param>
internal sealed class OrderReader(Action<uint, byte[]> hear) : IFrameSink, IFrameCatalog
{
    private readonly Dictionary<uint, LengthRange[]> _lengths = [];
    private IDeframer? _deframer;

    /// <summary>The commands of the port that has the device, for ids whose lengths it was not told.</summary>
    public IFrameCatalog Commands { get; set; } = FrameCatalog.Empty;

    public bool IsEmpty => _lengths.Count == 0 && Commands.IsEmpty;

    public void Expect(uint id, LengthRange lengths) => _lengths[id] =
        [.. _lengths.GetValueOrDefault(id, []).Append(lengths).OrderBy(range => range.Min)];

    public void Feed(IFraming framing, ReadOnlySpan<byte> bytes)
    {
        // Capsule's firmware takes a frame of any length, and so needs no catalog.
        _deframer ??= framing.CreateDeframer(framing is CapsuleFraming ? FrameCatalog.Empty : this, this);
        if (_deframer.PendingBytes == 0)
        {
            _deframer.NoteSilence();
        }

        _deframer.Feed(bytes);

        // A damaged length must not make it deaf to the whole orders that follow.
        _deframer.NoteSilence();
    }

    public void Complete() => _deframer?.Complete();

    public ReadOnlySpan<LengthRange> LengthsOf(uint id) =>
        _lengths.TryGetValue(id, out var lengths) ? lengths : Commands.LengthsOf(id);

    public void OnFrame(uint id, ReadOnlySpan<byte> payload) => hear(id, payload.ToArray());

    public void OnMismatch(uint id, ReadOnlySpan<byte> payload, long endPosition) => OnFrame(id, payload);

    public void OnText(string line)
    {
    }
}
