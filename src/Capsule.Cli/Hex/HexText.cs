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

    private long _digits;
    private int _high;
    private char _previous = ' ';
    private bool _prefixed;
    private bool _inComment;
    private bool _afterSlash;
    private bool _lineHasBytes;
    private bool _dropsZeros;

    /// <exception cref="FormatException">The text is not hex.</exception>
    public static byte[] Parse(string text)
    {
        var bytes = new ArrayBufferWriter<byte>();
        var hex = new HexText(bytes);
        hex.Feed(text);
        hex.Complete();
        return bytes.WrittenSpan.ToArray();
    }

    public bool HasDigits { get; private set; }

    public bool IsInBlockComment { get; private set; }

    /// <exception cref="FormatException">The text is not hex.</exception>
    public void Feed(ReadOnlySpan<char> text)
    {
        foreach (var letter in text)
        {
            if (_afterSlash)
            {
                StartComment(letter);

                // So that /*/ does not end where it starts.
                _previous = ' ';
                continue;
            }

            if (IsInBlockComment)
            {
                IsInBlockComment = (_previous, letter) != ('*', '/');
            }
            else if (letter is '\r' or '\n')
            {
                if (letter == '\r' || _previous != '\r')
                {
                    EndLine();
                }
            }
            else if (!_inComment)
            {
                Take(letter);
            }

            _previous = letter;
        }
    }

    public void Complete()
    {
        if (IsInBlockComment)
        {
            throw new FormatException("a comment is never closed; add its */");
        }

        EndWord();
    }

    private void StartComment(char letter)
    {
        (_afterSlash, _inComment, IsInBlockComment) = (false, letter == '/', letter == '*');
        if (letter is not ('/' or '*'))
        {
            throw new FormatException("'/' is not a hex digit; start a comment with //, /* or #");
        }
    }

    private void Take(char letter)
    {
        if (char.IsAsciiHexDigit(letter))
        {
            var digit = letter <= '9' ? letter - '0' : (letter | 0x20) - 'a' + 10;
            if (++_digits % 2 == 0)
            {
                bytes.Write([(byte)((_high << 4) | digit)]);
                _lineHasBytes = true;
            }

            (_high, HasDigits) = (digit, true);
        }
        else if (letter is 'x' or 'X' && (_previous == '\\' || (_high == 0 && _digits % 2 == 1)))
        {
            (_digits, _prefixed) = (0, true);
        }
        else if (letter is '#' or '/' || char.IsWhiteSpace(letter) || Separators.Contains(letter))
        {
            // Read as bytes, an offset or the b of b'...' would quietly break frames.
            if (letter == ':' && _digits > 2)
            {
                throw new FormatException("this looks like an offset or a time; give every line one, or none");
            }

            if (letter is '\'' or '"' && _previous == 'b' && _digits == 1)
            {
                throw new FormatException("this looks like Python's b'...'; print the bytes with .hex()");
            }

            EndWord();
            (_inComment, _afterSlash) = (letter == '#', letter == '/');
        }
        else
        {
            throw new FormatException(
                $"{SavedText.Quote([letter])} is not a hex digit; write bytes as FF FA or 0xff,0xfa");
        }
    }

    // A terminal wraps anywhere, even inside a byte. A lone digit is a whole byte only where zeros are being dropped.
    private void EndLine()
    {
        var cut = _digits == 1 ? _lineHasBytes && !_dropsZeros : _digits % 2 == 1 || (_prefixed && _digits == 0);
        if (!cut)
        {
            EndWord();
        }

        (_inComment, _lineHasBytes) = (false, false);
    }

    private void EndWord()
    {
        if (_digits == 1)
        {
            bytes.Write([(byte)_high]);
            _dropsZeros = true;
        }
        else if (_digits % 2 == 1 || (_prefixed && _digits == 0))
        {
            throw new FormatException($"a run of {_digits} hex digits is not whole bytes; write two digits for each");
        }

        (_digits, _prefixed) = (0, false);
    }
}
