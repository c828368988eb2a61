namespace Capsule.Protocol;

/// <summary>The functions of an expression that depend on their arguments alone.</summary>
internal static class MathFunctions
{
    // The mean radius. On a sphere a distance is within half a percent of that on the ellipsoid.
    private const double EarthMetres = 6_371_008.8;

    public static IReadOnlyDictionary<string, Delegate> ByName { get; } = new Dictionary<string, Delegate>
    {
        ["sqrt"] = Real(Math.Sqrt),
        ["cbrt"] = Real(Math.Cbrt),
        ["exp"] = Real(Math.Exp),
        ["log"] = Real(x => Math.Log(x)),
        ["log2"] = Real(Math.Log2),
        ["log10"] = Real(Math.Log10),
        ["sin"] = Real(Math.Sin),
        ["cos"] = Real(Math.Cos),
        ["tan"] = Real(Math.Tan),
        ["asin"] = Real(Math.Asin),
        ["acos"] = Real(Math.Acos),
        ["atan"] = Real(Math.Atan),
        ["sinh"] = Real(Math.Sinh),
        ["cosh"] = Real(Math.Cosh),
        ["tanh"] = Real(Math.Tanh),
        ["floor"] = Real(Math.Floor),
        ["ceil"] = Real(Math.Ceiling),
        ["trunc"] = Real(Math.Truncate),
        ["round"] = Real(x => Math.Round(x, MidpointRounding.AwayFromZero)),
        ["fabs"] = Real(Math.Abs),
        ["pow"] = Real(Math.Pow),
        ["atan2"] = Real(Math.Atan2),
        ["hypot"] = Real(double.Hypot),
        ["fmod"] = Real((x, y) => x % y),
        ["fmin"] = Real(double.MinNumber),
        ["fmax"] = Real(double.MaxNumber),
        ["abs"] = (Number x) => Number.Choose(x < Number.Of(0L), -x, x),
        ["min"] = (Number x, Number y) => Number.Choose(y < x, y, x),
        ["max"] = (Number x, Number y) => Number.Choose(y > x, y, x),
        ["isnan"] = (Number x) => Number.Result(x, x, Number.Of(double.IsNaN(x.Real))),
        ["distance"] = BetweenPlaces(Distance),
        ["bearing"] = BetweenPlaces(Bearing),
    };

    private static double Distance(double fromLatitude, double toLatitude, double eastward)
    {
        var haversine = Math.Pow(Math.Sin((toLatitude - fromLatitude) / 2), 2)
            + (Math.Cos(fromLatitude) * Math.Cos(toLatitude) * Math.Pow(Math.Sin(eastward / 2), 2));
        return 2 * EarthMetres * Math.Asin(Math.Sqrt(Math.Min(1, haversine)));
    }

    private static double Bearing(double fromLatitude, double toLatitude, double eastward)
    {
        var north = (Math.Cos(fromLatitude) * Math.Sin(toLatitude))
            - (Math.Sin(fromLatitude) * Math.Cos(toLatitude) * Math.Cos(eastward));
        return (double.RadiansToDegrees(Math.Atan2(Math.Sin(eastward) * Math.Cos(toLatitude), north)) + 360) % 360;
    }

    private static Func<Number, Number, Number, Number, Number> BetweenPlaces(
        Func<double, double, double, double> ofRadians) => (lat1, lon1, lat2, lon2) => Number.Result(
        lat1 + lon1,
        lat2 + lon2,
        Number.Of(ofRadians(
            double.DegreesToRadians(lat1.Real),
            double.DegreesToRadians(lat2.Real),
            double.DegreesToRadians(lon2.Real - lon1.Real))));

    private static Func<Number, Number> Real(Func<double, double> function) =>
        x => Number.Result(x, x, Number.Of(function(x.Real)));

    private static Func<Number, Number, Number> Real(Func<double, double, double> function) =>
        (x, y) => Number.Result(x, y, Number.Of(function(x.Real, y.Real)));
}
