namespace Capsule.Actors.Recording.Mcap;

/// <summary>
/// Where an <see cref="McapWriter"/> builds its chunks. The files of a recording use the same ones in turn. Buffers
/// that grew anew for each file would be too large for the holes in the heap, and so would keep extending it.
/// </summary>
internal sealed class ChunkBuffers
{
    /// <summary>The records of the chunk in the making, before compression.</summary>
    public RecordBuffer Records { get; } = new();

    /// <summary>What is about to be written.</summary>
    public RecordBuffer Outgoing { get; } = new();
}
