namespace Capsule.Protocol;

/// <summary>Named values in any order. Unknown keys are skipped, and fields not named are absent.</summary>
internal sealed class PairsCodec : TextCodec
{
    private readonly KeyTable _keys;

    public PairsCodec(PayloadFormat format)
        : base(format)
    {
        if (Root.Parts.FirstOrDefault(part => part.Type is not ScalarType) is { } array)
            throw new DefinitionException($"a pair holds one value, and '{array.Path}' is an array; use csv or json");
        if (Separator is (byte)':' or (byte)'=')
            throw Error("separator", "'separator' stands between pairs; ':' and '=' both work inside one");
        _keys = new KeyTable(Root.Parts);
    }

    protected override int Split(ReadOnlySpan<byte> line, Span<Range> cells, out string reason)
    {
        var found = 0;
        foreach (var (key, value) in new Pairs(line, Separator))
        {
            if (_keys.Find(line[key].Trim(TextValue.Blanks)) is not { } field) continue;

            // Two lines that lost the line end between them.
            if (cells[field.Index].End.Value > 0)
            {
                reason = $"the line has '{field.Name}' twice";
                return -1;
            }

            cells[field.Index] = value;
            found++;
        }

        reason = found > 0 ? "" : "the line has none of its keys";
        return found > 0 ? found : -1;
    }

    protected override bool TryRead(ReadOnlySpan<byte> cell, Slot leaf, out FieldValue value) =>
        TextValue.TryParse(Columns.Unquote(cell), leaf.Scalar!, out value);

    protected override string Print(FieldValue[] leaves) => string.Join(
        (char)Separator,
        from leaf in Leaves
        where !leaves[leaf.Index].IsAbsent
        select $"{leaf.Name}={Harmless(TextValue.Format(leaves[leaf.Index], leaf.Scalar!), leaf, (char)Separator)}");
}
