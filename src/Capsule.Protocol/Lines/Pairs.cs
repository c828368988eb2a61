namespace Capsule.Protocol;

/// <summary>Walks the <c>key:value</c> and <c>key=value</c> pairs of a line, past columns that are neither.</summary>
internal ref struct Pairs(ReadOnlySpan<byte> line, byte separator)
{
    private readonly ReadOnlySpan<byte> _line = line;
    private Columns _columns = new(line, separator);

    public (Range Key, Range Value) Current { get; private set; }

    public readonly Pairs GetEnumerator() => this;

    public bool MoveNext()
    {
        while (_columns.MoveNext())
        {
            var (start, end) = (_columns.Current.Start.Value, _columns.Current.End.Value);
            var sign = SignIn(_line[start..end]);
            if (sign <= 0) continue;

            Current = (start..(start + sign), (start + sign + 1)..end);

            // Between blanks, "v: 3.7" is two columns.
            var ahead = _columns;
            if (separator == ' ' && start + sign + 1 == end && ahead.MoveNext() && SignIn(_line[ahead.Current]) < 0)
            {
                _columns = ahead;
                Current = (Current.Key, ahead.Current);
            }

            return true;
        }

        return false;
    }

    private static int SignIn(ReadOnlySpan<byte> column) => column.IndexOfAny((byte)':', (byte)'=');
}
