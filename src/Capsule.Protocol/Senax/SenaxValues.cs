using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.Json;

namespace Capsule.Protocol;

/// <summary>An <c>Option</c> that nests, as a nullable type cannot. The default value is none.</summary>
public readonly record struct SenaxOption<T>
{
    /// <summary>Makes an option with a value.</summary>
    public SenaxOption(T value) => (HasValue, Value) = (true, value);

    /// <summary>Whether there is a value.</summary>
    public bool HasValue { get; }

    /// <summary>The value, or its type's default when there is none.</summary>
    public T? Value { get; }
}

/// <summary>An instant to the nanosecond, which <see cref="DateTimeOffset"/> would cut to 100 ns.</summary>
public readonly record struct SenaxInstant
{
    internal const int EpochDayNumber = 719_162;

    // The years -262143 to 262142, which is what a Rust peer can hold.
    private const long MinSeconds = -8_334_601_228_800, MaxSeconds = 8_210_266_876_799;

    /// <summary>Makes an instant from whole seconds since 1970 began in UTC, and nanoseconds after those.</summary>
    public SenaxInstant(long seconds, uint nanoseconds)
    {
        if (!IsValid(seconds, nanoseconds))
            throw new ArgumentException("The year must be within 262,142 of 0, and nanoseconds under a second.");
        (Seconds, Nanoseconds) = (seconds, nanoseconds);
    }

    /// <summary>Seconds since 1970 began in UTC, rounded down.</summary>
    public long Seconds { get; }

    /// <summary>Nanoseconds after <see cref="Seconds"/>.</summary>
    public uint Nanoseconds { get; }

    internal bool FitsDateTime => Seconds is >= -62_135_596_800 and <= 253_402_300_799;

    /// <summary>The same instant as a <see cref="DateTimeOffset"/>.</summary>
    public static SenaxInstant From(DateTimeOffset value) =>
        new(value.ToUnixTimeSeconds(), (uint)(value.UtcTicks % TimeSpan.TicksPerSecond * TimeSpan.NanosecondsPerTick));

    /// <summary>This instant in UTC, rounded down to 100 ns. Its year must be 1 to 9999.</summary>
    public DateTimeOffset ToDateTimeOffset() =>
        DateTimeOffset.FromUnixTimeSeconds(Seconds).AddTicks(Nanoseconds / TimeSpan.NanosecondsPerTick);

    internal static bool IsValid(long seconds, uint nanoseconds) =>
        seconds is >= MinSeconds and <= MaxSeconds && nanoseconds < 1_000_000_000;
}

/// <summary>A decimal number of any precision: <paramref name="Unscaled"/> × 10^−<paramref name="Scale"/>.</summary>
/// <param name="Unscaled">All the digits.</param>
/// <param name="Scale">How many of them follow the point.</param>
public readonly record struct SenaxBigDecimal(BigInteger Unscaled, long Scale)
{
    /// <summary>The number as senax writes it, such as <c>-1.23450e2</c>.</summary>
    public override string ToString()
    {
        if (Unscaled.IsZero) return "0e0";
        var digits = BigInteger.Abs(Unscaled).ToString(CultureInfo.InvariantCulture);
        var mantissa = (Unscaled.Sign < 0 ? "-" : "") + (digits.Length > 1 ? digits.Insert(1, ".") : digits);
        return FormattableString.Invariant($"{mantissa}e{(Int128)digits.Length - 1 - Scale}");
    }

    internal static bool TryParse(ReadOnlySpan<byte> utf8, out SenaxBigDecimal value)
    {
        value = default;
        if (utf8.ContainsAnyExcept(SenaxFloatText.NumberCharacters)) return false;
        var parts = Encoding.ASCII.GetString(utf8).Split(['e', 'E'], 2);
        var (whole, fraction) = parts[0].Split('.', 2) is [var before, var after] ? (before, after) : (parts[0], "");
        const NumberStyles Signed = NumberStyles.AllowLeadingSign;
        long exponent = 0;
        if (!fraction.All(char.IsAsciiDigit)
            || !BigInteger.TryParse(whole + fraction, Signed, CultureInfo.InvariantCulture, out var unscaled)
            || (parts.Length > 1 && !long.TryParse(parts[1], Signed, CultureInfo.InvariantCulture, out exponent))
            || (Int128)fraction.Length - exponent > long.MaxValue)
        {
            return false;
        }

        value = new(unscaled, fraction.Length - exponent);
        return true;
    }
}

/// <summary>A ULID.</summary>
/// <param name="Value">Its 128 bits.</param>
public readonly record struct SenaxUlid(UInt128 Value)
{
    private const string Alphabet = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
    private const int TextLength = 26;

    /// <summary>Reads the 26 characters of a ULID, in either case.</summary>
    public static SenaxUlid Parse(string text)
    {
        var digits = text.Select(digit => Alphabet.IndexOf(digit, StringComparison.OrdinalIgnoreCase)).ToList();
        return digits is [< 8, ..] and { Count: TextLength } && !digits.Contains(-1)
            ? new(digits.Aggregate(UInt128.Zero, (value, digit) => (value << 5) | (uint)digit))
            : throw new FormatException("A ULID is 26 characters of Crockford's base 32, starting with 0 to 7.");
    }

    /// <summary>The 26 characters of this ULID.</summary>
    public override string ToString() => string.Create(TextLength, Value, static (text, value) =>
    {
        for (var i = text.Length - 1; i >= 0; i--, value >>= 5) text[i] = Alphabet[(int)(value & 31)];
    });
}

/// <summary>JSON text that travels exactly as it is written. The default value is <c>null</c>.</summary>
public readonly record struct SenaxRawJson
{
    private readonly string? _text;

    /// <summary>Takes the text of one JSON value.</summary>
    /// <exception cref="ArgumentException">The text is not JSON.</exception>
    public SenaxRawJson(string text)
    {
        if (!IsValid(CountingWriter.Utf8.GetBytes(text))) throw new ArgumentException("It is not JSON.", nameof(text));
        _text = text == "null" ? null : text;
    }

    /// <summary>The JSON text.</summary>
    public string Text => _text ?? "null";

    internal static bool IsValid(ReadOnlySpan<byte> utf8)
    {
        try
        {
            var reader = new Utf8JsonReader(utf8, new JsonReaderOptions { MaxDepth = SenaxReader.MaxDepth });
            return reader.Read() && reader.TrySkip() && !reader.Read();
        }
        catch (JsonException)
        {
            return false;
        }
    }
}
