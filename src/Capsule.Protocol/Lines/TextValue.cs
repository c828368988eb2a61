using System.Buffers;
using System.Globalization;
using System.Text;

namespace Capsule.Protocol;

/// <summary>One value as firmware and instruments print it. The machine's locale changes nothing.</summary>
internal static class TextValue
{
    private const int MaxNumberLength = 400;

    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    public static ReadOnlySpan<byte> Blanks => " \t"u8;

    /// <summary>Reads text that has no blanks around it. No text at all is an absent value.</summary>
    public static bool TryParse(ReadOnlySpan<byte> text, ScalarType type, out FieldValue value)
    {
        value = default;
        if (text.IsEmpty) return true;

        switch (type.Kind)
        {
            case FieldKind.Text:
                value = new FieldValue(Encoding.UTF8.GetString(text));
                return type.Bits == 0 || text.Length <= type.Bits / 8;
            case FieldKind.Bytes:
                value = new FieldValue(new byte[text.Length / 2]);
                return Convert.FromHexString(text, value.Bytes, out _, out _) == OperationStatus.Done;
            case FieldKind.Bool when Is(text, "true"u8) || Is(text, "on"u8):
                value = new FieldValue(Number.Of(true));
                return true;
            case FieldKind.Bool when Is(text, "false"u8) || Is(text, "off"u8):
                value = new FieldValue(Number.Of(false));
                return true;
            default:
                return text.Length <= MaxNumberLength && TryParseNumber(text, type, out value);
        }
    }

    /// <summary>Writes a value. A number may have a format such as <c>F2</c>.</summary>
    public static string Format(FieldValue value, ScalarType type, string? format = null) => type.Kind switch
    {
        _ when value.IsAbsent => "",
        FieldKind.Text => value.Text!,
        FieldKind.Bytes => Convert.ToHexString(value.Bytes!),
        FieldKind.Float when type.Bits == 32 && format is null => ((float)value.Number.Real).ToString(Invariant),
        FieldKind.Float => value.Number.Real.ToString(format, Invariant),
        _ => value.Number.Integer.ToString(format, Invariant),
    };

    private static bool TryParseNumber(ReadOnlySpan<byte> text, ScalarType type, out FieldValue value)
    {
        value = default;
        var (isFloat, isNegative) = (type.Kind == FieldKind.Float, text[0] == '-');
        var digits = isNegative || text[0] == '+' ? text[1..] : text;
        if (digits.IsEmpty) return false;
        if (char.IsAsciiLetter((char)digits[0])) return TryParseWord(digits, isFloat, isNegative, out value);

        var isHex = digits is [(byte)'0', (byte)'x' or (byte)'X', ..];
        var style = isHex ? NumberStyles.AllowHexSpecifier : NumberStyles.None;
        Int128 whole;
        if ((isHex || !isFloat) && ulong.TryParse(isHex ? digits[2..] : digits, style, Invariant, out var size))
        {
            whole = isNegative ? -(Int128)size : size;
        }
        else if (!double.TryParse(text, NumberStyles.Float, Invariant, out var real))
        {
            return false;
        }
        else if (isFloat)
        {
            value = new FieldValue(Number.Of(type.Bits == 32 ? (float)real : real));
            return double.IsFinite(value.Number.Real);
        }
        else
        {
            // An instrument prints 5 as +5.000E+00. That is taken only where doubles are exact.
            if (!double.IsInteger(real) || Math.Abs(real) >= 1L << 53) return false;
            whole = (long)real;
        }

        value = new FieldValue(isFloat ? Number.Of((double)whole) : Number.Of(whole));
        return isFloat || (whole >= type.Min && whole <= type.Max);
    }

    // Arduino prints "ovf" for a float that is too large for its formatter. An integer can be none of these.
    private static bool TryParseWord(ReadOnlySpan<byte> word, bool isFloat, bool isNegative, out FieldValue value)
    {
        double? real = Is(word, "nan"u8) ? double.NaN
            : Is(word, "inf"u8) || Is(word, "infinity"u8) ? (isNegative ? -1 : 1) * double.PositiveInfinity
            : null;
        value = isFloat && real is { } known ? new FieldValue(Number.Of(known)) : default;
        return real is not null || Is(word, "ovf"u8) || Is(word, "null"u8) || Is(word, "none"u8);
    }

    private static bool Is(ReadOnlySpan<byte> text, ReadOnlySpan<byte> word) => Ascii.EqualsIgnoreCase(text, word);
}
