namespace Capsule.Protocol;

/// <summary>
/// The base of codecs that must decode a whole payload to find a field. They see one value for each member of the
/// shape; that of an array or a list has <see cref="FieldValue.Items"/>.
/// </summary>
internal abstract class ItemCodec : PayloadCodec
{
    protected ItemCodec(PayloadFormat format)
        : base(format)
    {
        if (Members.FirstOrDefault(m => m.Type is not (ScalarType or ArrayType { Element: ScalarType })) is { } nested)
            throw new DefinitionException($"{format.Codec} cannot carry the nested field '{nested.Name}'");
        if (Leaves.FirstOrDefault(l => l.Scalar is { IsInteger: true, Bits: not (8 or 16 or 32 or 64) }) is { } odd)
            throw new DefinitionException(
                $"{format.Codec} has no {odd.Scalar}; give '{odd.Path}' 8, 16, 32 or 64 bits");
    }

    public override LengthRange Length => new(0, MaxPayload);

    protected IReadOnlyList<Member> Members => Format.Shape.Members;

    public sealed override bool Accepts(ReadOnlySpan<byte> payload, out string reason) =>
        TryDecode(payload, new FieldValue[Members.Count], out reason);

    public sealed override FieldValue Read(ReadOnlySpan<byte> payload, Slot leaf)
    {
        var members = new FieldValue[Members.Count];
        return !TryDecode(payload, members, out _) ? default
            : leaf.Element < 0 ? members[leaf.Member]
            : members[leaf.Member].Items?.ElementAtOrDefault(leaf.Element) ?? default;
    }

    public sealed override byte[] Write(FieldValue[] leaves) => Encode([.. Root.Parts.Select(member =>
        member.Scalar is not null ? leaves[member.Index]
        : member.IsOptional && member.Parts.All(part => leaves[part.Index].IsAbsent) ? default
        : new FieldValue(member.Parts.Select(part => leaves[part.Index]).ToArray()))]);

    /// <summary>Fills in <paramref name="members"/>, or says why the payload is not of this shape.</summary>
    protected abstract bool TryDecode(ReadOnlySpan<byte> payload, FieldValue[] members, out string reason);

    /// <summary>Encodes values that are in range. Only an optional member's can be absent.</summary>
    protected abstract byte[] Encode(FieldValue[] members);
}
