using System.Buffers;
using System.Globalization;
using System.Text;

namespace Capsule.Protocol;

/// <summary>
/// Picks the firmware's debug prints out of the bytes between frames: printable UTF-8, less colour codes.
/// </summary>
internal sealed class TextLines(Action<string> onLine)
{
    public const int MaxLength = 256;

    // Noise is full of short printable runs, so a line with a doubtful start or end must be this long.
    private const int BelievableLength = 4;
    private const int MaxEscapeLength = 16;
    private const byte Escape = 0x1B;

    private readonly char[] _line = new char[MaxLength];
    private readonly byte[] _rune = new byte[4];
    private int _length;
    private int _runeLength;
    private int _escapeLength;
    private bool _afterNoise;

    public Action<string> OnLine => onLine;

    public void Feed(ReadOnlySpan<byte> bytes)
    {
        foreach (var value in bytes)
        {
            if (_escapeLength == 0 || !ContinuesEscape(value))
            {
                Take(value);
            }
        }
    }

    /// <summary>A frame or the end of the input has come, perhaps in the middle of a line.</summary>
    public void Interrupt()
    {
        if (_length >= BelievableLength && !_afterNoise)
        {
            Emit();
        }

        (_length, _runeLength, _escapeLength, _afterNoise) = (0, 0, 0, false);
    }

    private void Take(byte value)
    {
        if (value >= 0x80)
        {
            TakePartOfRune(value);
            return;
        }

        if (_runeLength > 0)
        {
            Discard();
        }

        switch (value)
        {
            case (byte)'\r' or (byte)'\n':
                if (_length >= (_afterNoise ? BelievableLength : 1))
                {
                    Emit();
                }

                (_length, _afterNoise) = (0, false);
                break;
            case (byte)'\t' or (>= 0x20 and < 0x7F):
                Append(new Rune(value));
                break;
            case Escape:
                _escapeLength = 1;
                break;
            case 0 when _length == 0:
                break; // The padding after an empty frame.
            default:
                Discard();
                break;
        }
    }

    private void TakePartOfRune(byte value)
    {
        _rune[_runeLength++] = value;
        var status = Rune.DecodeFromUtf8(_rune.AsSpan(0, _runeLength), out var rune, out _);
        if (status == OperationStatus.Done && IsPrintable(rune))
        {
            _runeLength = 0;
            Append(rune);
        }
        else if (status != OperationStatus.NeedMoreData)
        {
            Discard();
        }
    }

    // ESC [ parameters letter, as the loggers of ESP32 and Zephyr boards write around each line.
    private bool ContinuesEscape(byte value)
    {
        var (continues, ends) = _escapeLength == 1
            ? (value == '[', false)
            : (value is >= 0x20 and < 0x7F && _escapeLength < MaxEscapeLength, value >= 0x40);
        _escapeLength = continues && !ends ? _escapeLength + 1 : 0;
        if (!continues)
        {
            Discard();
        }

        return continues;
    }

    public static bool IsPrintable(Rune rune) => Rune.GetUnicodeCategory(rune) is not
        (UnicodeCategory.Control or UnicodeCategory.Format
            or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator);

    private void Append(Rune rune)
    {
        if (_length + rune.Utf16SequenceLength > MaxLength)
        {
            Emit();
            (_length, _afterNoise) = (0, false);
        }

        _length += rune.EncodeToUtf16(_line.AsSpan(_length));
    }

    private void Emit() => onLine(new string(_line, 0, _length));

    private void Discard() => (_length, _runeLength, _afterNoise) = (0, 0, true);
}
