namespace Capsule.Protocol;

/// <summary>The layout items between a frame's marker and its payload.</summary>
internal sealed class FrameHeader
{
    public const int MaxSize = 64;

    private readonly bool _bigEndian;
    private readonly Item? _id;
    private readonly Item? _length;
    private readonly (Item Item, ulong Value)[] _constants;

    /// <exception cref="DefinitionException">The items are not a header.</exception>
    public FrameHeader(IEnumerable<string> items, bool bigEndian)
    {
        _bigEndian = bigEndian;
        var parts = items.Select(item => (item ?? "").Split('=', 2, StringSplitOptions.TrimEntries)).ToList();
        var members = LayoutItem.Pack("header", parts.Select(part => LayoutItem.Parse(part[0]))).Members;
        var constants = new List<(Item, ulong)>();
        foreach (var (member, part) in members.Zip(parts))
        {
            if (member.Type.Width() == 0 || member.IsOptional || member.Id is not null)
                throw new DefinitionException($"'{member.Name}' must have a fixed size, as in \"u8 {member.Name}\"");
            if (part.Length > 1 && member.Name is "id" or "length")
                throw new DefinitionException($"'{member.Name}' differs between frames; remove its '=' part");

            if (part.Length > 1) constants.Add(Constant(member, part[1]));
            else if (member.Name == "id") _id = Unsigned(member);
            else if (member.Name == "length") _length = Unsigned(member);
        }

        var bits = members.Sum(member => member.Type.Width());
        if (bits % 8 != 0)
            throw new DefinitionException($"its {bits} bits are not whole bytes; add \"u{8 - (bits % 8)} spare\"");
        if (bits > MaxSize * 8)
            throw new DefinitionException($"it takes {bits / 8} bytes; keep {MaxSize}, and make the rest payload");
        (Size, _constants) = (bits / 8, [.. constants]);
    }

    public int Size { get; }

    public uint MaxId => _id?.Max ?? 0;

    /// <summary>The highest value of <c>length</c>, or null if there is no such item.</summary>
    public uint? MaxLength => _length?.Max;

    public int? LengthOffset => _length?.BitOffset / 8;

    /// <summary>Returns false if a constant does not match. What the header lacks is 0.</summary>
    public bool TryRead(ReadOnlySpan<byte> bytes, out uint id, out uint length)
    {
        (id, length) = (0, 0);
        foreach (var (item, value) in _constants)
        {
            if (item.Read(bytes) != value) return false;
        }

        (id, length) = ((uint)(_id?.Read(bytes) ?? 0), (uint)(_length?.Read(bytes) ?? 0));
        return true;
    }

    public void Write(Span<byte> bytes, uint id, uint length)
    {
        bytes[..Size].Clear();
        foreach (var (item, value) in _constants) item.Write(bytes, value);
        _id?.Write(bytes, id);
        _length?.Write(bytes, length);
    }

    private Item Unsigned(Member member) => member.Type switch
    {
        ScalarType { Kind: FieldKind.Unsigned, Bits: <= 32 } type => new(member.BitOffset, type.Bits, _bigEndian),

        // Bytes that make one number, the first highest, whatever the header's order: UBX's class and id.
        ArrayType { Element: ScalarType { Kind: FieldKind.Unsigned, Bits: 8 }, Count: <= 4 }
            when member.BitOffset % 8 == 0 => new(member.BitOffset, member.Type.Width(), BigEndian: true),
        _ => throw new DefinitionException($"'{member.Name}' must be one of u1 to u32, as in \"u8 {member.Name}\""),
    };

    private (Item, ulong) Constant(Member member, string text) =>
        member.Type is not ScalarType { IsInteger: true } type
            ? throw new DefinitionException($"only an integer can have a value; remove the '=' part of '{member.Name}'")
        : Number.TryParse(text, out var value) && value.IsInteger
            && value.Integer >= type.Min && value.Integer <= type.Max
            ? (new(member.BitOffset, type.Bits, _bigEndian),
                (ulong)value.Integer & (ulong.MaxValue >> (64 - type.Bits)))
            : throw new DefinitionException(FormattableString.Invariant(
                $"'{member.Name}' cannot be '{Excerpt.Of(text)}'; give a whole number from {type.Min} to {type.Max}"));

    private sealed record Item(int BitOffset, int Width, bool BigEndian)
    {
        public uint Max => uint.MaxValue >> (32 - Width);

        public ulong Read(ReadOnlySpan<byte> bytes) => Bits.Read(bytes, BitOffset, Width, BigEndian);

        public void Write(Span<byte> bytes, ulong value) => Bits.Write(bytes, BitOffset, Width, BigEndian, value);
    }
}
