using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Text;

namespace Capsule.Protocol;

/// <summary>Floats as encode mode spells them: <c>-1.23456e2</c>, with the digits that Rust would choose.</summary>
internal static class SenaxFloatText
{
    public const int MaxLength = 32;

    public const NumberStyles Plain = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint;

    /// <summary>
    /// .NET's parsers also take trailing NULs and their own words, so the characters are checked first.
    /// </summary>
    public static readonly SearchValues<byte> NumberCharacters = SearchValues.Create("0123456789+-.eE"u8);

    private static CultureInfo Invariant => CultureInfo.InvariantCulture;

    public static int Format<T>(T value, Span<byte> destination)
        where T : struct, IBinaryFloatingPointIeee754<T>
    {
        var text = new CountingWriter(destination);
        if (T.IsNegative(value) && !T.IsNaN(value)) text.Write((byte)'-');
        if (!T.IsFinite(value) || T.IsZero(value))
        {
            text.Write(T.IsNaN(value) ? "NaN"u8 : T.IsZero(value) ? "0e0"u8 : "inf"u8);
            return text.Length;
        }

        var (digits, exponent) = Shortest(T.Abs(value));
        Span<byte> scratch = stackalloc byte[MaxLength];
        digits.TryFormat(scratch, out var count, provider: Invariant);
        text.Write(scratch[0]);
        if (count > 1) text.Write((byte)'.');
        text.Write(scratch[1..count]);
        text.Write((byte)'e');
        (exponent + count - 1).TryFormat(scratch, out count, provider: Invariant);
        text.Write(scratch[..count]);
        return text.Length;
    }

    public static bool TryParse<T>(ReadOnlySpan<byte> text, out T value)
        where T : struct, IBinaryFloatingPointIeee754<T>
    {
        if (!text.ContainsAnyExcept(NumberCharacters))
            return T.TryParse(text, Plain | NumberStyles.AllowExponent, Invariant, out value);

        var word = text[0] is (byte)'-' or (byte)'+' ? text[1..] : text;
        var isNaN = Ascii.EqualsIgnoreCase(word, "nan"u8);
        value = T.CopySign(isNaN ? T.NaN : T.PositiveInfinity, text[0] == '-' ? T.NegativeOne : T.One);
        return isNaN || Ascii.EqualsIgnoreCase(word, "inf"u8) || Ascii.EqualsIgnoreCase(word, "infinity"u8);
    }

    /// <summary>The fewest digits that read back as the value, and the power of ten of the last one.</summary>
    private static (ulong Digits, int Exponent) Shortest<T>(T value)
        where T : struct, IBinaryFloatingPointIeee754<T>
    {
        Span<byte> text = stackalloc byte[MaxLength];
        value.TryFormat(text, out var length, "R", Invariant);

        // "R" is a digit short for a few powers of two.
        if (T.IsPow2(value) && T.Parse(text[..length], NumberStyles.Float, Invariant) != value)
            value.TryFormat(text, out length, "E16", Invariant);
        var (digits, exponent) = Split(text[..length]);

        // odd × 2^-n is odd × 5^n × 10^-n, which ends in a 5. If that is the one digit dropped, the rounding was a tie,
        // which .NET breaks to even and Rust upwards.
        var (odd, power) = OddTimesPowerOfTwo(double.CreateTruncating(value));
        if (power < 0 && exponent == power + 1)
        {
            for (var n = power; n < 0; n++) odd *= 5;
            digits = (odd + 5) / 10;
        }

        return (digits, exponent);
    }

    private static (ulong Digits, int Exponent) Split(ReadOnlySpan<byte> text)
    {
        var exponent = 0;
        if (text.IndexOf((byte)'E') is >= 0 and var mark)
        {
            exponent = int.Parse(text[(mark + 1)..], Invariant);
            text = text[..mark];
        }

        if (text.IndexOf((byte)'.') is >= 0 and var point) exponent -= text.Length - point - 1;
        ulong digits = 0;
        foreach (var character in text)
        {
            if (character != '.') digits = (digits * 10) + (uint)(character - '0');
        }

        for (; digits % 10 == 0; digits /= 10) exponent++;
        return (digits, exponent);
    }

    private static (ulong Odd, int Power) OddTimesPowerOfTwo(double value)
    {
        var power = Math.ILogB(value) - 52;
        var mantissa = (ulong)Math.ScaleB(value, -power);
        var zeros = BitOperations.TrailingZeroCount(mantissa);
        return (mantissa >> zeros, power + zeros);
    }
}
