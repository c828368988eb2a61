using System.Buffers;

namespace Capsule.Cli.Hex;

/// <summary>The lines of one direction. The first that has bytes shows whether they begin with offsets.</summary>
internal sealed class HexRows(IBufferWriter<byte> bytes)
{
    private readonly HexText _plain = new(bytes);
    private OffsetDump? _offsets;

    public bool HasBytes => _offsets is not null || _plain.HasDigits;

    public bool IsInComment => _plain.IsInBlockComment;

    /// <exception cref="FormatException">The row is not hex.</exception>
    public void Feed(string row)
    {
        _offsets ??= !HasBytes && !IsInComment && OffsetDump.BeginsWith(row) ? new OffsetDump(bytes) : null;
        if (_offsets is null || IsInComment || row.AsSpan().TrimStart() is [] or ['#' or '/', ..])
        {
            _plain.Feed(row);
        }
        else
        {
            _offsets.Feed(row);
        }
    }

    public void Complete() => _plain.Complete();
}
