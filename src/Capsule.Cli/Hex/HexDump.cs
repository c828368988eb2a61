using System.Buffers;
using System.Text;
using System.Text.RegularExpressions;
using Capsule.Actors.Settings;
using Capsule.Cli.Shell;

namespace Capsule.Cli.Hex;

/// <summary>
/// Turns a hex dump of any size into bytes as it is read, whichever encoding and form it was saved in.
/// </summary>
internal static partial class HexDump
{
    private const int LongestRow = 4096;

    /// <summary>Each piece is valid until the next is asked for.</summary>
    public static IEnumerable<ReadOnlyMemory<byte>> Read(IEnumerable<ReadOnlyMemory<byte>> saved, string name)
    {
        var bytes = new ArrayBufferWriter<byte>();
        var reader = new Reader(bytes);
        foreach (var text in Decode(saved).Append(null))
        {
            FormatException? fault = null;
            try
            {
                reader.Feed(text);
            }
            catch (FormatException cause)
            {
                fault = cause;
            }

            // What came before a fault is still worth decoding.
            yield return bytes.WrittenMemory;
            bytes.ResetWrittenCount();
            if (fault is not null)
            {
                throw ToolException.Usage($"{name}:{reader.Line}: {fault.Message}", fault);
            }
        }
    }

    private static IEnumerable<string?> Decode(IEnumerable<ReadOnlyMemory<byte>> saved)
    {
        Decoder? decoder = null;
        foreach (var piece in saved)
        {
            decoder ??= (SavedText.WideEncodingOf(piece.Span) ?? Encoding.UTF8).GetDecoder();
            var letters = new char[piece.Length + 4];
            yield return new string(letters, 0, decoder.GetChars(piece.Span, letters, flush: false))
                .Replace("\uFEFF", "", StringComparison.Ordinal);
        }
    }

    // What is pasted along with the bytes: colour codes, the Arduino monitor's time, an array's name, the length of
    // `xxd -i`.
    [GeneratedRegex(
        @"\e\[[0-9;]*m|^\d\d:\d\d:\d\d[.:]\d{3} ->|" +
        @"^\s*[A-Za-z_][\w\s:<>,*\[\]]*=(?=\s*([{\[""]|$))|^unsigned int \w+_len = \d+;")]
    private static partial Regex Wrapping();

    /// <summary>Works by the line. The first one shows whether there are offsets.</summary>
    private sealed class Reader(IBufferWriter<byte> bytes)
    {
        private readonly HexText _plain = new(bytes);
        private readonly StringBuilder _row = new();
        private OffsetDump? _offsets;
        private bool _isPlain;
        private int _rows;

        public int Line => _offsets is null ? _plain.Line : _rows;

        /// <summary>Null is the end of the text.</summary>
        public void Feed(string? text)
        {
            foreach (var letter in text ?? "")
            {
                if (_row.Append(letter).Length > LongestRow || letter == '\n')
                {
                    TakeRow();
                }
            }

            if (text is null)
            {
                TakeRow();
                _plain.Complete();
            }
        }

        private void TakeRow()
        {
            var row = Wrapping().Replace(_row.ToString(), "");
            _row.Clear();
            _rows++;
            _offsets ??= !_isPlain && OffsetDump.BeginsWith(row) ? new OffsetDump(bytes) : null;
            if (_offsets is not null)
            {
                _offsets.Feed(row);
                return;
            }

            _isPlain |= !string.IsNullOrWhiteSpace(row);
            _plain.Feed(row);
        }
    }
}
