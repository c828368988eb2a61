namespace Capsule.Protocol;

/// <summary>Every function that an expression can call.</summary>
internal static class MathFunctions
{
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
    };

    private static Func<Number, Number> Real(Func<double, double> function) =>
        x => Number.Result(x, x, Number.Of(function(x.Real)));

    private static Func<Number, Number, Number> Real(Func<double, double, double> function) =>
        (x, y) => Number.Result(x, y, Number.Of(function(x.Real, y.Real)));
}
