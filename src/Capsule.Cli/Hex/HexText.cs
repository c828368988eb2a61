using System.Buffers;
using Capsule.Actors.Settings;

namespace Capsule.Cli.Hex;

/// <summary>
/// Reads bytes as people paste them: <c>FF FA</c>, <c>fffa</c>, <c>{0xff, 0xfa}</c>, <c>\xff\xfa</c>, <c>ff:fa</c>, and
/// Arduino's <c>FF FA 1 2</c> without leading zeros. It is fed in pieces, and refuses what it would have to guess.
/// </summary>
internal sealed class HexText(IBufferWriter<byte> bytes)
{
    private static readonly SearchValues<char> Separators = SearchValues.Create(",;:-|{}[]()\"'\\\uFEFF\u200B\u001A");

    private int _line = 1;
    private long _digits;
    private int _high;
    private char _previous = ' ';
    private bool _prefixed;
    private bool _inComment;

    /// <exception cref="FormatException">The text is not hex.</exception>
    public static byte[] Parse(string text)
    {
        var bytes = new ArrayBufferWriter<byte>();
        var hex = new HexText(bytes);
        hex.Feed(text);
        hex.Complete();
        return bytes.WrittenSpan.ToArray();
    }

    /// <summary>The line that is being read.</summary>
    public int Line => _line;

    /// <exception cref="FormatException">The text is not hex.</exception>
    public void Feed(ReadOnlySpan<char> text)
    {
        foreach (var letter in text)
        {
            if (letter is '\r' or '\n')
            {
                EndWord();
                _line += letter == '\n' && _previous == '\r' ? 0 : 1;
                _inComment = false;
            }
            else if (!_inComment)
            {
                Take(letter);
            }

            _previous = letter;
        }
    }

    public void Complete() => EndWord();

    private void Take(char letter)
    {
        if (char.IsAsciiHexDigit(letter))
        {
            var digit = letter <= '9' ? letter - '0' : (letter | 0x20) - 'a' + 10;
            if (++_digits % 2 == 0)
            {
                bytes.Write([(byte)((_high << 4) | digit)]);
            }

            _high = digit;
        }
        else if (letter is 'x' or 'X' && (_previous == '\\' || (_previous == '0' && _digits % 2 == 1)))
        {
            (_digits, _prefixed) = (0, true);
        }
        else if (letter is '#' or '/' || char.IsWhiteSpace(letter) || Separators.Contains(letter))
        {
            // Read as bytes, the offsets of xxd's "00000010: ..." would quietly break every frame that spans lines.
            if (letter == ':' && _digits > 2)
            {
                throw new FormatException("this dump has offsets; paste the bytes alone, as `xxd -p` prints them");
            }

            EndWord();
            _inComment = letter is '#' or '/';
        }
        else
        {
            throw new FormatException($"{SavedText.Quote([letter])} is not a hex digit; write bytes as FF FA or 0xff,0xfa");
        }
    }

    private void EndWord()
    {
        if (_digits == 1)
        {
            bytes.Write([(byte)_high]);
        }
        else if (_digits % 2 == 1 || (_prefixed && _digits == 0))
        {
            throw new FormatException($"a run of {_digits} hex digits is not whole bytes; write two digits for each");
        }

        (_digits, _prefixed) = (0, false);
    }
}
