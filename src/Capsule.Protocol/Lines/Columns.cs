namespace Capsule.Protocol;

/// <summary>
/// Walks the columns of a line. A separator inside double quotes does not count, and a blank as the separator stands
/// for any run of blanks.
/// </summary>
internal ref struct Columns(ReadOnlySpan<byte> line, byte separator)
{
    private readonly ReadOnlySpan<byte> _line = separator == ' ' ? line.TrimEnd(TextValue.Blanks) : line;
    private int _next;

    public Range Current { get; private set; }

    public readonly Columns GetEnumerator() => this;

    public bool MoveNext()
    {
        if (_next > _line.Length) return false;

        var start = _next;
        while (start < _line.Length && (_line[start] == ' ' || (_line[start] == '\t' && separator != '\t'))) start++;

        // A doubled quote closes the quotes and opens them again.
        var from = start;
        while (_line[from..] is [(byte)'"', .. var quoted] && quoted.IndexOf((byte)'"') is >= 0 and var closing)
        {
            from += closing + 2;
        }

        var length = separator == ' ' ? _line[from..].IndexOfAny(TextValue.Blanks) : _line[from..].IndexOf(separator);
        var end = length < 0 ? _line.Length : from + length;
        (Current, _next) = (start..end, end + 1);
        return true;
    }

    /// <summary>A column without the blanks and quotes around it.</summary>
    public static ReadOnlySpan<byte> Unquote(ReadOnlySpan<byte> column)
    {
        column = column.Trim(TextValue.Blanks);
        if (column is not [(byte)'"', .. var inner, (byte)'"']) return column;
        if (!inner.Contains((byte)'"')) return inner;

        var plain = new List<byte>();
        for (var at = 0; at < inner.Length; at++)
        {
            plain.Add(inner[at]);
            if (inner[at] == '"' && (++at == inner.Length || inner[at] != '"')) return column;
        }

        return plain.ToArray();
    }
}
