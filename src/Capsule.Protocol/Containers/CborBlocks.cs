using System.Buffers;
using System.Formats.Cbor;
using System.Text.Unicode;

namespace Capsule.Protocol;

/// <summary>
/// Encoding C. <see cref="CborReader"/> stops at 64 levels where the format allows 127, so it reads the strings and
/// numbers, and this class walks the arrays, maps and tags around them.
/// </summary>
internal sealed class CborBlocks
{
    private const int MaxDepth = 127;
    private const int ArrayType = 4, MapType = 5, TagType = 6, Indefinite = 31;
    private const byte False = 0xF4, Undefined = 0xF7, Double = 0xFB, Break = 0xFF;

    private readonly CborReader _leaf = new(default, CborConformanceMode.Lax);
    private ReadOnlyMemory<byte> _rest;

    public static void Validate(ReadOnlyMemory<byte> bytes, ContainerBlock block)
    {
        var walk = new CborBlocks { _rest = bytes };
        try
        {
            while (!walk._rest.IsEmpty) walk.Item(depth: 0);
        }
        catch (CborContentException fault)
        {
            throw ContainerException.In(block, ContainerError.InvalidCbor, $"is not valid CBOR. {fault.Message}");
        }
    }

    private void Item(int depth)
    {
        var type = Peek() >> 5;
        if (type is not (ArrayType or MapType or TagType))
        {
            Leaf();
            return;
        }

        if (depth == MaxDepth) throw new CborContentException($"It nests over {MaxDepth} levels.");
        var count = Argument(mayBeIndefinite: type != TagType);
        if (type == TagType) count = 1;
        for (; count is null ? Peek() != Break : count > 0; count--)
        {
            Item(depth + 1);
            if (type == MapType) Item(depth + 1);
        }

        if (count is null) Next();
    }

    /// <summary>The number in an item's head, or null for an indefinite length.</summary>
    private ulong? Argument(bool mayBeIndefinite)
    {
        var information = Next() & Indefinite;
        if (information < 24) return (ulong)information;
        if (information == Indefinite && mayBeIndefinite) return null;
        if (information > 27) throw new CborContentException("An item starts with a reserved byte.");
        ulong value = 0;
        for (var left = 1 << (information - 24); left > 0; left--) value = (value << 8) | Next();
        return value;
    }

    private void Leaf()
    {
        if (Peek() is (>= 0xE0 and < False) or Undefined + 1 or > Double)
            throw new CborContentException("It has a stray break, or a simple value that the format does not take.");

        _leaf.Reset(_rest);
        var state = _leaf.PeekState();
        if (state is not (CborReaderState.TextString or CborReaderState.StartIndefiniteLengthTextString))
            _leaf.SkipValue();
        else if (!Utf8.IsValid(state == CborReaderState.TextString ? Chunk() : JoinedChunks()))
            throw new CborContentException("It has text that is not UTF-8.");
        _rest = _rest[^_leaf.BytesRemaining..];
    }

    private ReadOnlySpan<byte> Chunk() => _leaf.ReadDefiniteLengthTextStringBytes().Span;

    /// <summary>A character may span chunks.</summary>
    private ReadOnlySpan<byte> JoinedChunks()
    {
        var text = new ArrayBufferWriter<byte>();
        _leaf.ReadStartIndefiniteLengthTextString();
        while (_leaf.PeekState() == CborReaderState.TextString) text.Write(Chunk());
        if (_leaf.PeekState() != CborReaderState.EndIndefiniteLengthTextString)
            throw new CborContentException("A chunk of text is itself in chunks.");
        _leaf.ReadEndIndefiniteLengthTextString();
        return text.WrittenSpan;
    }

    private byte Peek() => _rest.IsEmpty ? throw new CborContentException("It ends inside an item.") : _rest.Span[0];

    private byte Next()
    {
        var next = Peek();
        _rest = _rest[1..];
        return next;
    }
}
