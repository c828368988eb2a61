using System.Buffers;
using System.Text;

namespace Capsule.Cli.Hex;

/// <summary>
/// Reads a dump by the line: takes off what a terminal puts before the bytes, and keeps the two directions apart. What
/// was sent is decoded only if nothing was received.
/// </summary>
internal sealed class TerminalLog
{
    private const int LongestRow = 4096, MostSentBytes = 16 << 20;

    private readonly IBufferWriter<byte> _output;
    private readonly ArrayBufferWriter<byte> _sentBytes = new();
    private readonly HexRows _received;
    private readonly HexRows _sent;
    private readonly LinePrefixes _prefixes = new();
    private readonly StringBuilder _row = new();
    private HexRows _current;
    private bool _isMidLine;
    private bool _sentTooMuch;
    private char _previous;

    public TerminalLog(IBufferWriter<byte> output)
    {
        (_output, _sent) = (output, new HexRows(_sentBytes));
        _current = _received = new HexRows(output);
    }

    /// <summary>The line that is being read.</summary>
    public int Line { get; private set; } = 1;

    public bool HasBothDirections => _received.HasBytes && _sent.HasBytes;

    /// <summary>Null is the end of the text.</summary>
    /// <exception cref="FormatException">The text is not hex.</exception>
    public void Feed(string? text)
    {
        foreach (var letter in text ?? "")
        {
            if (letter == '\r' || (letter == '\n' && _previous != '\r'))
            {
                TakeRow("\n");
                Line++;
            }
            else if (letter != '\n' && _row.Append(letter).Length > LongestRow)
            {
                TakeRow("");
            }

            _previous = letter;
        }

        if (text is null)
        {
            TakeRow("");
            Complete();
        }
    }

    private void TakeRow(string end)
    {
        var row = LinePrefixes.WithoutColours(_row.ToString());
        _row.Clear();
        if (!_isMidLine && !_current.IsInComment)
        {
            (row, var direction) = _prefixes.Strip(row);
            _current = direction == Direction.Sent ? _sent : direction == Direction.Received ? _received : _current;
        }

        _isMidLine = end == "";
        _current.Feed(row + end);
        if (_sentBytes.WrittenCount > MostSentBytes)
        {
            _sentTooMuch = true;
            _sentBytes.ResetWrittenCount();
        }
    }

    private void Complete()
    {
        _received.Complete();
        _sent.Complete();
        if (!_received.HasBytes)
        {
            _output.Write(_sentTooMuch
                ? throw new FormatException("this log has only sent bytes, and over 16 MiB; take off its TX marks")
                : _sentBytes.WrittenSpan);
        }
    }
}
