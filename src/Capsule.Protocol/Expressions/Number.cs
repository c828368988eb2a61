using System.Globalization;

namespace Capsule.Protocol;

/// <summary>The types of expressions, in the order in which C converts one to another.</summary>
internal enum NumberKind : byte { Signed, Unsigned, Real }

/// <summary>Why a number has no value. The worse fault of two operands is that of their result.</summary>
internal enum NumberFault : byte { None, Unknown, IntegerNeeded }

#pragma warning disable CS0660, CS0661 // == is C's operator, which gives a number; it is not equality of values.
/// <summary>
/// A 64-bit integer or a double. Arithmetic never throws: a result that C leaves undefined is unknown.
/// </summary>
internal readonly partial struct Number
{
    private readonly long _bits;

    private Number(NumberKind kind, long bits, NumberFault fault = NumberFault.None, bool isSingle = false) =>
        (Kind, _bits, Fault, IsSingle) = (kind, bits, fault, isSingle);

    public NumberKind Kind { get; }

    public NumberFault Fault { get; }

    /// <summary>
    /// Whether it is a 32-bit float as it came. It is compared at that precision, so that a 3.3 equals 3.3.
    /// </summary>
    public bool IsSingle { get; }

    public bool IsKnown => Fault == NumberFault.None;

    public bool IsInteger => Kind != NumberKind.Real;

    /// <summary>Whether C would take this for true, except that NaN is not: a dead sensor permits nothing.</summary>
    public bool IsTrue => IsKnown && Math.Abs(Real) > 0;

    public double Real => Kind switch
    {
        NumberKind.Signed => _bits,
        NumberKind.Unsigned => (ulong)_bits,
        _ => BitConverter.Int64BitsToDouble(_bits),
    };

    /// <summary>The double that prints as this does: 3.3 for a 32-bit 3.3, and not 3.299999952316284.</summary>
    public double AsPrinted => IsSingle
        ? double.Parse(((float)Real).ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
        : Real;

    public Int128 Integer => Kind switch
    {
        NumberKind.Signed => _bits,
        NumberKind.Unsigned => (ulong)_bits,
        _ => (Int128)Real,
    };

    public static Number Of(long value) => new(NumberKind.Signed, value);

    public static Number Of(ulong value) => new(NumberKind.Unsigned, (long)value);

    public static Number Of(Int128 value) => value > long.MaxValue ? Of((ulong)value) : Of((long)value);

    public static Number Of(double value) => new(NumberKind.Real, BitConverter.DoubleToInt64Bits(value));

    public static Number OfSingle(double value) =>
        new(NumberKind.Real, BitConverter.DoubleToInt64Bits(value), isSingle: true);

    public static Number Of(bool value) => Of(value ? 1L : 0L);

    public static Number Unknown(NumberKind kind = NumberKind.Signed) => new(kind, 0, NumberFault.Unknown);

    /// <summary>
    /// Reads a decimal, <c>0x</c> or <c>0b</c> integer of up to 64 bits, or a finite real, with its sign.
    /// </summary>
    public static bool TryParse(ReadOnlySpan<char> text, out Number number)
    {
        var digits = text is ['-' or '+', ..] ? text[1..] : text;
        var negative = text is ['-', ..];
        var style = digits switch
        {
            ['0', 'x' or 'X', ..] => NumberStyles.AllowHexSpecifier,
            ['0', 'b' or 'B', ..] => NumberStyles.AllowBinarySpecifier,
            _ => NumberStyles.None,
        };
        if (ulong.TryParse(style == NumberStyles.None ? digits : digits[2..], style, null, out var size))
        {
            number = Of(negative ? -(Int128)size : (Int128)size);
            return !negative || size <= 1UL << 63;
        }

        var parsed = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var real);
        number = Of(real);
        return parsed && double.IsFinite(real) && digits.ContainsAny('.', 'e', 'E');
    }

    /// <summary>Whether it lies from one limit to the other. NaN and an unknown number do not.</summary>
    public bool IsWithin(double min, double max) => IsKnown && Order(this, Of(min)) >= 0 && Order(this, Of(max)) <= 0;

    public override string ToString() =>
        !IsKnown ? "unknown"
        : IsInteger ? Integer.ToString(CultureInfo.InvariantCulture)
        : Real.ToString(CultureInfo.InvariantCulture);
}
