using System.Globalization;

namespace Capsule.Actors.Settings;

/// <summary>
/// Reads numbers, durations and sizes as people write them, the same in every locale. Null is a refusal.
/// </summary>
internal static class Quantities
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    /// <summary>Decimal, <c>0x</c> or <c>0b</c>, with a sign and with underscores between digits.</summary>
    public static Int128? Integer(string text)
    {
        var digits = text.AsSpan().Trim();
        var negative = digits is ['-', ..];
        digits = digits is ['-' or '+', ..] ? digits[1..] : digits;
        var style = digits switch
        {
            ['0', 'x' or 'X', ..] => NumberStyles.AllowHexSpecifier,
            ['0', 'b' or 'B', ..] => NumberStyles.AllowBinarySpecifier,
            _ => NumberStyles.None,
        };
        digits = style == NumberStyles.None ? digits : digits[2..];
        if (digits is ['_', ..] or [.., '_'])
        {
            return null;
        }

        var plain = digits.ToString().Replace("_", "", StringComparison.Ordinal);
        if (UInt128.TryParse(plain, style, Invariant, out var value) && value <= (UInt128)Int128.MaxValue)
        {
            return negative ? -(Int128)value : (Int128)value;
        }

        // Programs that write JSON give 115200.0 and 6e6.
        return decimal.TryParse(text, NumberStyles.Float, Invariant, out var real) && decimal.IsInteger(real)
            ? (Int128)real
            : null;
    }

    public static double? Number(string text) =>
        double.TryParse(text, NumberStyles.Float, Invariant, out var value)
            ? double.IsFinite(value) ? value : null
            : (double?)Integer(text);

    /// <summary>A number and a unit. HOCON reads a bare number as milliseconds.</summary>
    public static TimeSpan? Duration(string text)
    {
        var (number, unit) = Split(text);
        var ticks = number * unit switch
        {
            "ns" or "nano" or "nanos" or "nanosecond" or "nanoseconds" => 0.01,
            "us" or "µs" or "μs" or "micro" or "micros" or "microsecond" or "microseconds" => 10,
            "" or "ms" or "msec" or "milli" or "millis" or "millisecond" or "milliseconds" => 1e4,
            "s" or "sec" or "secs" or "second" or "seconds" => TimeSpan.TicksPerSecond,
            "m" or "min" or "mins" or "minute" or "minutes" => TimeSpan.TicksPerMinute,
            "h" or "hr" or "hrs" or "hour" or "hours" => TimeSpan.TicksPerHour,
            "d" or "day" or "days" => TimeSpan.TicksPerDay,
            _ => (double?)null,
        };
        return ticks is > -9e18 and < 9e18 ? TimeSpan.FromTicks((long)Math.Round(ticks.Value)) : null;
    }

    /// <summary>Bytes. As in HOCON, <c>kB</c> is 1,000 and <c>K</c> and <c>KiB</c> are 1,024.</summary>
    public static long? Size(string text)
    {
        var (number, unit) = Split(text);
        var bytes = Integer(text) is { } whole ? (double)whole : number * unit.TrimEnd('s') switch
        {
            "" or "b" or "byte" => 1,
            "kb" or "kilobyte" => 1e3,
            "mb" or "megabyte" => 1e6,
            "gb" or "gigabyte" => 1e9,
            "tb" or "terabyte" => 1e12,
            "k" or "ki" or "kib" or "kibibyte" => 1L << 10,
            "m" or "mi" or "mib" or "mebibyte" => 1L << 20,
            "g" or "gi" or "gib" or "gibibyte" => 1L << 30,
            "t" or "ti" or "tib" or "tebibyte" => 1L << 40,
            _ => (double?)null,
        };
        return bytes is > -9e18 and < 9e18 ? (long)Math.Round(bytes.Value) : null;
    }

    public static bool? Boolean(string text) => text.Trim().ToLowerInvariant() switch
    {
        "on" or "true" or "yes" => true,
        "off" or "false" or "no" => false,
        _ => null,
    };

    /// <summary>Writes a duration as a settings file would: "100ms", "2s", "30d".</summary>
    public static string Format(TimeSpan duration)
    {
        ReadOnlySpan<(long Ticks, string Name)> units =
        [
            (TimeSpan.TicksPerDay, "d"), (TimeSpan.TicksPerHour, "h"),
            (TimeSpan.TicksPerMinute, "min"), (TimeSpan.TicksPerSecond, "s"),
        ];
        foreach (var (ticks, name) in units)
        {
            if (duration != TimeSpan.Zero && duration.Ticks % ticks == 0)
            {
                return string.Create(Invariant, $"{duration.Ticks / ticks}{name}");
            }
        }

        return string.Create(Invariant, $"{duration.TotalMilliseconds}ms");
    }

    private static (double? Number, string Unit) Split(string text)
    {
        text = text.Trim();
        var end = text.Length;
        while (end > 0 && char.IsLetter(text[end - 1]))
        {
            end--;
        }

        return (Number(text[..end]), text[end..].ToLowerInvariant());
    }
}
