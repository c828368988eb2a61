namespace Capsule.Protocol;

/// <summary>A call, as it was written, of a function that depends on earlier packets or on the time.</summary>
internal sealed record TimeCall(string Name, IReadOnlyList<string> Arguments)
{
    public static IReadOnlyList<string> Names { get; } =
        ["prev", "rate", "integral", "highest", "lowest", "mean", "held", "age", "stale"];
}

/// <summary>What one call of a function has kept of the samples so far. An unknown sample is passed over.</summary>
internal abstract class FunctionMemory
{
    public const int MaxMeanCount = 10_000;

    public Number Value { get; protected set; }

    /// <param name="name">Any of <see cref="TimeCall.Names"/> that takes samples of a number.</param>
    /// <param name="kind">The type of its result.</param>
    /// <param name="count">For <c>mean</c>, of how many.</param>
    public static FunctionMemory For(string name, NumberKind kind, int count)
    {
        FunctionMemory memory = name switch
        {
            "prev" => new Previous(),
            "rate" => new Rate(),
            "integral" => new Integral(),
            "mean" => new Mean(count),
            _ => new Extreme(highest: name == "highest"),
        };
        memory.Value = Number.Unknown(kind);
        return memory;
    }

    /// <param name="sample">The argument's value at a packet.</param>
    /// <param name="time">When that was sampled.</param>
    public abstract void Add(Number sample, TimeSpan time);

    // One NaN from a sensor must not spoil a sum or an extreme for good.
    private static bool Counts(Number sample) => sample.IsKnown && double.IsFinite(sample.Real);

    private sealed class Previous : FunctionMemory
    {
        private Number? _last;

        public override void Add(Number sample, TimeSpan time) => (Value, _last) = (_last ?? Value, sample);
    }

    private sealed class Rate : FunctionMemory
    {
        private (double Value, TimeSpan Time)? _last;

        public override void Add(Number sample, TimeSpan time)
        {
            // Packets of one read have one time, unless the device has a clock. The rate then stays what it was.
            if (!Counts(sample))
            {
                Value = Number.Unknown(NumberKind.Real);
            }
            else if (!(time <= _last?.Time))
            {
                Value = _last is var (before, then)
                    ? Number.Of((sample.Real - before) / (time - then).TotalSeconds)
                    : Value;
                _last = (sample.Real, time);
            }
        }
    }

    private sealed class Integral : FunctionMemory
    {
        private (double Value, TimeSpan Time)? _last;

        public override void Add(Number sample, TimeSpan time)
        {
            if (Counts(sample) && !(time < _last?.Time))
            {
                Value = Number.Of(_last is var (before, then)
                    ? Value.Real + ((before + sample.Real) / 2 * (time - then).TotalSeconds)
                    : 0.0);
                _last = (sample.Real, time);
            }
        }
    }

    private sealed class Extreme(bool highest) : FunctionMemory
    {
        public override void Add(Number sample, TimeSpan time) =>
            Value = Counts(sample) && (!Value.IsKnown || (highest ? sample > Value : sample < Value).IsTrue)
                ? sample
                : Value;
    }

    private sealed class Mean(int count) : FunctionMemory
    {
        private readonly double[] _samples = new double[count];
        private long _added;
        private double _sum;

        public override void Add(Number sample, TimeSpan time)
        {
            if (Counts(sample))
            {
                // Summed afresh once a round, so that rounding cannot build up.
                var place = (int)(_added++ % count);
                (_sum, _samples[place]) = (_sum + sample.Real - _samples[place], sample.Real);
                _sum = place == count - 1 ? _samples.Sum() : _sum;
                Value = Number.Of(_sum / Math.Min(_added, count));
            }
        }
    }
}
