namespace Capsule.Actors.Settings;

/// <summary>Checks for the setters of options, each giving back the value that passed.</summary>
internal static class Checked
{
    public static T Positive<T>(T value)
        where T : struct, IComparable<T>
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(value, default);
        return value;
    }

    public static T? Positive<T>(T? value)
        where T : struct, IComparable<T> => value is { } given ? Positive(given) : null;

    public static TimeSpan NotNegative(TimeSpan value)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(value, TimeSpan.Zero);
        return value;
    }
}
