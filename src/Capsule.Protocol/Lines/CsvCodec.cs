namespace Capsule.Protocol;

/// <summary>A column for each leaf, in order. A last <c>string</c> or <c>TYPE[]</c> takes the rest.</summary>
internal sealed class CsvCodec : TextCodec
{
    private readonly Slot? _rest;

    public CsvCodec(PayloadFormat format)
        : base(format)
    {
        if (Leaves.SkipLast(1).FirstOrDefault(leaf => leaf.IsList) is { } list)
            throw new DefinitionException($"'{list.Path}' takes the rest of the line, so it must stand last");
        if (Root.Parts is [.., { IsList: true } or { Scalar: { Kind: FieldKind.Text, Bits: 0 } }]) _rest = Leaves[^1];
    }

    protected override int Split(ReadOnlySpan<byte> line, Span<Range> cells, out string reason)
    {
        reason = "";
        var (count, endsEmpty) = (0, false);
        foreach (var column in new Columns(line, Separator))
        {
            if (count == _rest?.Index)
            {
                cells[count] = column.Start..;
                return cells.Length;
            }

            if (count < cells.Length) cells[count] = column;
            (count, endsEmpty) = (count + 1, line[column].IsEmpty);
        }

        // Firmware that prints a separator after every value leaves one empty column more.
        if (count == cells.Length || (count == cells.Length + 1 && endsEmpty)
            || (count == cells.Length - 1 && _rest is { IsList: true })) return cells.Length;

        reason = $"the line has {count} columns, not {cells.Length}";
        return -1;
    }

    protected override bool TryRead(ReadOnlySpan<byte> cell, Slot leaf, out FieldValue value)
    {
        if (!leaf.IsList) return TextValue.TryParse(Columns.Unquote(cell), leaf.Scalar!, out value);

        var items = new List<FieldValue>();
        foreach (var column in new Columns(cell, Separator))
        {
            if (!TextValue.TryParse(Columns.Unquote(cell[column]), leaf.Scalar!, out value)) return false;
            if (column.Start.Value < cell.Length) items.Add(value);
        }

        value = new FieldValue(items.ToArray());
        return true;
    }

    protected override string Print(FieldValue[] leaves) => string.Join((char)Separator, Leaves.SelectMany(
        leaf => leaves[leaf.Index].Items ?? [leaves[leaf.Index]],
        (leaf, value) => Harmless(TextValue.Format(value, leaf.Scalar!), leaf, (char)Separator)));
}
