using System.Globalization;
using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Actors.Rigs;

/// <summary>A step that judges an expression, on packets that arrive from its start on.</summary>
internal abstract class TelemetryStep(string expression) : RigStep
{
    protected string Expression => expression;

    public sealed override StepWatch Begin(IStepContext step) =>
        Begin(step, Compile(step.Host), step.Host.Values.FromNow());

    protected abstract StepWatch Begin(IStepContext step, Condition condition, ILatestPayloads later);

    protected override void Check(RigHost host) => Compile(host);

    protected static Action<StationEvent> OnPacket(Condition condition, Action<PacketReceived> judge) => happened =>
    {
        if (happened is PacketReceived { Definition: { } definition } packet && condition.Packets.Contains(definition))
        {
            judge(packet);
        }
    };

    protected static PacketDefinition? Unheard(Condition condition, ILatestPayloads later) =>
        condition.Packets.FirstOrDefault(packet => !later.TryGet(packet, out _));

    protected static string Seen(Condition condition, ILatestPayloads later) =>
        Unheard(condition, later) is { } packet ? $"no {packet.Name} packet arrived" : condition.Describe(later);

    protected static string Text(double value) => value.ToString("G10", CultureInfo.InvariantCulture);

    private Condition Compile(RigHost host) =>
        new Condition(expression, host.Scope.Constants, host.Scope.Packets) is { Packets.Count: > 0 } condition
            ? condition
            : throw new DefinitionException(
                $"{SavedText.Quote(expression)} names no packet's field; write packet.field");
}

internal sealed class ExpectStep(string expression, TimeSpan within) : TelemetryStep(expression)
{
    public override string Description => $"expect {Expression} within {Quantities.Format(within)}";

    protected override StepWatch Begin(IStepContext step, Condition condition, ILatestPayloads later)
    {
        step.WakeAfter(within);
        return new StepWatch(OnPacket(condition, Judge), Wake: () => step.End(false, Seen(condition, later)));

        void Judge(PacketReceived packet)
        {
            if (condition.IsTrue(later))
            {
                step.End(true, condition.Describe(later));
            }
        }
    }
}

internal sealed class MeasureStep(string expression, double? min, double? max, TimeSpan within)
    : TelemetryStep(expression)
{
    public override string Description => $"measure {Expression}" + (min, max) switch
    {
        ({ } low, { } high) => $" from {Text(low)} to {Text(high)}",
        ({ } low, null) => $" at least {Text(low)}",
        (null, { } high) => $" at most {Text(high)}",
        _ => "",
    };

    protected override void Check(RigHost host)
    {
        base.Check(host);
        if (min > max)
        {
            throw new DefinitionException("min is above max, so nothing could pass; swap them");
        }
    }

    protected override StepWatch Begin(IStepContext step, Condition condition, ILatestPayloads later)
    {
        step.WakeAfter(within);
        return new StepWatch(OnPacket(condition, Judge), Wake: () => step.End(false, Seen(condition, later)));

        void Judge(PacketReceived packet)
        {
            if (condition.Evaluate(later) is { IsKnown: true, Real: var value })
            {
                var unit = condition.References is [var only] && only.Name == Expression.Trim()
                    ? only.Field.Unit
                    : null;
                var isWithin = value >= (min ?? double.NegativeInfinity) && value <= (max ?? double.PositiveInfinity);
                step.End(isWithin, $"{Expression} = {Text(value)} {unit}".TrimEnd(), value);
            }
        }
    }
}

internal sealed class HoldStep(string expression, TimeSpan duration, TimeSpan? silence) : TelemetryStep(expression)
{
    private static readonly TimeSpan DefaultSilence = TimeSpan.FromSeconds(2);

    public override string Description => $"hold {Expression} for {Quantities.Format(duration)}";

    protected override StepWatch Begin(IStepContext step, Condition condition, ILatestPayloads later)
    {
        var (clock, packets) = (step.Host.Values.Clock, 0);
        var started = clock.GetTimestamp();
        var heardAt = condition.Packets.ToDictionary(packet => packet, _ => TimeSpan.Zero);
        var spans = new OrderedDictionary<FieldReference, (double Low, double High)>();
        Sleep();
        return new StepWatch(OnPacket(condition, Judge), Wake);

        TimeSpan Patience(PacketDefinition packet) => silence ?? packet.StaleAfter ?? DefaultSilence;

        // A tick past the limit, so that a packet that comes exactly on it is in time.
        TimeSpan SilentAt(PacketDefinition packet) => heardAt[packet] + Patience(packet) + TimeSpan.FromTicks(1);

        void Sleep() =>
            step.WakeAfter(condition.Packets.Select(SilentAt).Append(duration).Min() - clock.GetElapsedTime(started));

        void Judge(PacketReceived packet)
        {
            // By its arrival: what waited through a pause does not show that the packets kept coming.
            var arrival = clock.GetElapsedTime(started, Math.Max(started, packet.Stamp.Timestamp));
            (heardAt[packet.Definition!], packets) = (arrival, packets + 1);
            foreach (var reference in condition.References.Where(reference => reference.Packet == packet.Definition))
            {
                var value = reference.Field.ReadNumber(packet.Payload.Span).Real;
                var (low, high) = spans.GetValueOrDefault(reference, (value, value));
                spans[reference] = (Math.Min(low, value), Math.Max(high, value));
            }

            var verdict = condition.Evaluate(later);
            if (!verdict.IsTrue && (verdict.IsKnown || Unheard(condition, later) is null))
            {
                step.End(false, condition.Describe(later));
            }
        }

        void Wake()
        {
            var now = clock.GetElapsedTime(started);
            var judgedUntil = now < duration ? now : duration;
            if (condition.Packets.FirstOrDefault(packet => SilentAt(packet) <= judgedUntil) is { } silent)
            {
                step.End(false, $"no {silent.Name} packet arrived for {Quantities.Format(Patience(silent))}");
            }
            else if (now < duration)
            {
                Sleep();
            }
            else
            {
                var isHeard = Unheard(condition, later) is null;
                step.End(
                    isHeard,
                    isHeard ? $"{string.Join(", ", spans.Select(Span))} in {packets} packets" : Seen(condition, later));
            }
        }

        static string Span(KeyValuePair<FieldReference, (double Low, double High)> span) =>
            $"{span.Key.Name} = "
            + string.Join(" to ", new[] { span.Value.Low, span.Value.High }.Distinct().Select(Text));
    }
}
