using Akka.Actor;
using Capsule.Actors;
using Capsule.Protocol;

namespace FaultInjection;

[Packet(10)]
public readonly partial record struct Telemetry(ushort Seq, int Altitude);

[Packet(20)]
public readonly partial record struct CutEngine(int AtAltitude);

/// <summary>
/// The handler under test: it cuts the engine, once, above the ceiling. A one-byte checksum lets a damaged value
/// through now and then, so it wants two different packets in a row to agree.
/// </summary>
public sealed class CeilingGuard : ReceiveActor
{
    public const int Ceiling = 3000;

    private readonly Station _station;
    private Telemetry _last;

    public CeilingGuard(Station station)
    {
        _station = station;
        ReceiveAsync<PacketReceived<Telemetry>>(WatchAsync);
    }

    private async Task WatchAsync(PacketReceived<Telemetry> received)
    {
        var (last, now) = (_last, _last = received.Packet);
        if (now.Altitude > Ceiling && last.Altitude > Ceiling && now.Seq != last.Seq
            && (await _station.SendAsync(received.Port, new CutEngine(now.Altitude))).IsSent)
        {
            Context.Stop(Self);
        }
    }
}
