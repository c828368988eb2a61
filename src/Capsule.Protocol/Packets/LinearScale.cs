namespace Capsule.Protocol;

/// <summary>
/// <c>raw * scale + offset</c>, as on paper. No double is 0.1, so 3 * 0.1 is 0.30000000000000004 and fails
/// <c>&lt;= 0.3</c>; whole numbers divided by a power of ten round once, to the double nearest the true value.
/// </summary>
internal readonly record struct LinearScale(double Scale, double Offset, double Divisor)
{
    private const double MostDivisor = 1e15;

    public static LinearScale Of(double scale, double offset)
    {
        for (var divisor = 1.0; divisor <= MostDivisor; divisor *= 10)
        {
            var whole = new LinearScale(Math.Round(scale * divisor), Math.Round(offset * divisor), divisor);
            if (whole.Scale / divisor == scale && whole.Offset / divisor == offset && Math.Abs(whole.Scale) < 1 << 20)
            {
                return whole;
            }
        }

        return new LinearScale(scale, offset, 1);
    }

    public double Apply(double raw) => ((raw * Scale) + Offset) / Divisor;
}
