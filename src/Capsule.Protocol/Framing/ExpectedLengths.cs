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

    /// <summary>The part of a catalog that Capsule can carry, or null if that is nothing.</summary>
    internal static ExpectedLengths? From(IFrameCatalog known)
    {
        ExpectedLengths? expected = null;
        for (var id = 0u; id < ByteValues; id++)
        {
            foreach (var range in known.LengthsOf(id))
            {
                var allowed = (expected ??= new())._allowed[id] ??= new bool[ByteValues];
                for (var length = Math.Max(range.Min, 0); length <= range.Max && length < ByteValues; length++)
                {
                    allowed[length] = true;
                }
            }
        }

        return expected;
    }

    internal bool Allows(byte id, byte length) => _allowed[id] is { } lengths && lengths[length];

    internal bool Forbids(byte id, byte length) => _allowed[id] is { } lengths && !lengths[length];
}
