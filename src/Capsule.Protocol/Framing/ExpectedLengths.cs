namespace Capsule.Protocol;

/// <summary>
/// The payload lengths of the ids that are defined. The checksum covers neither id nor length, so this is what lets a
/// decoder tell a frame from noise that happens to add up.
/// </summary>
public sealed class ExpectedLengths
{
    private const int ByteValues = 256;

    private readonly bool[]?[] _allowed = new bool[ByteValues][];

    /// <summary>Defines an id, or adds lengths to it. Returns this, for chaining.</summary>
    public ExpectedLengths Allow(byte id, PayloadLength length)
    {
        (_allowed[id] ??= new bool[ByteValues]).AsSpan(length.Min..(length.Max + 1)).Fill(true);
        return this;
    }

    internal bool Allows(byte id, byte length) => _allowed[id] is { } lengths && lengths[length];

    internal bool Forbids(byte id, byte length) => _allowed[id] is { } lengths && !lengths[length];
}
