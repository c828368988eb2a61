using Capsule.Actors.Loop;
using Capsule.Actors.Timing;
using Capsule.Protocol;

namespace Capsule.Actors.Telemetry;

/// <summary>
/// Follows one condition on the station's thread: it shows the condition's functions each packet, and wakes at the
/// moment when time alone changes it.
/// </summary>
internal sealed class ConditionWatch : IDisposable
{
    private readonly Deadline? _deadline;

    /// <param name="condition">The condition.</param>
    /// <param name="view">The packets that it reads.</param>
    /// <param name="loop">The station's thread.</param>
    /// <param name="timePassed">Called when time may have changed its value.</param>
    public ConditionWatch(Condition condition, PacketView view, StationLoop loop, Action? timePassed = null)
    {
        (Condition, View, Memory) = (condition, view, condition.NewMemory());
        _deadline = !condition.DependsOnTime ? null : loop.CreateDeadline(() =>
        {
            Update(View, arrived: null);
            timePassed?.Invoke();
        });
        Update(View, arrived: null);
    }

    public Condition Condition { get; }

    public PacketView View { get; }

    public ExpressionMemory? Memory { get; }

    /// <summary>A request's payload, if the condition is a command's.</summary>
    public byte[]? Arguments
    {
        get;
        set
        {
            field = value;
            Update(View, arrived: null);
        }
    }

    public Number Value => Condition.Evaluate(View, Arguments, Memory);

    public string Describe() => Condition.Describe(View, Arguments, Memory);

    /// <summary>Call it once the table has the packet. False if that is no news to the condition.</summary>
    public bool OnPacket(PacketReceived packet)
    {
        if (packet.Definition is not { } definition || !Reads(definition) || !View.IsLatest(packet))
        {
            return false;
        }

        if (Memory is not null || _deadline is not null)
        {
            var arrival = View with { At = packet.Stamp.Timestamp };
            Update(arrival, (definition, packet.Sampled is { } sampled ? new(sampled.UtcTicks) : arrival.Now));
        }

        return true;
    }

    public void Dispose()
    {
        _deadline?.Clear();
        _deadline?.Dispose();
    }

    // By name, since a reload makes every definition anew.
    private bool Reads(PacketDefinition packet)
    {
        for (var i = 0; i < Condition.Packets.Count; i++)
        {
            if (Condition.Packets[i].Name == packet.Name)
            {
                return true;
            }
        }

        return false;
    }

    private void Update(PacketView view, (PacketDefinition, TimeSpan)? arrived)
    {
        var clock = view.Table.Clock;
        view = view with { At = view.At ?? clock.GetTimestamp() };
        if (Memory is not null)
        {
            Condition.Update(view, Memory, arrived);
        }

        _deadline?.SetAt(Condition.NextChange(view, Arguments, Memory) is { } next
            ? view.At!.Value + Math.Max(1, clock.Ticks(next - view.Now))
            : long.MaxValue);
    }
}
