namespace Capsule.Actors.Ports;

/// <summary>
/// Copies payloads into shared blocks, which spares each an array of its own. A block is never reused, so an event can
/// be kept for ever; it then keeps its block.
/// </summary>
internal sealed class PayloadArena
{
    private const int BlockSize = 4096;

    private byte[] _block = [];
    private int _used;

    public ArraySegment<byte> Keep(ReadOnlySpan<byte> payload)
    {
        if (payload.Length > _block.Length - _used)
        {
            if (payload.Length > BlockSize / 2)
            {
                return payload.ToArray();
            }

            (_block, _used) = (GC.AllocateUninitializedArray<byte>(BlockSize), 0);
        }

        var kept = new ArraySegment<byte>(_block, _used, payload.Length);
        payload.CopyTo(kept);
        _used += payload.Length;
        return kept;
    }
}
