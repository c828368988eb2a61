using Akka.Actor;
using Capsule.Actors;

namespace ThreeUarts;

/// <summary>One port's handler. It is built by dependency injection, and built again if it throws.</summary>
internal sealed class Echo : ReceiveActor
{
    public Echo(Station station)
    {
        ReceiveAsync<PacketReceived<Block>>(async e =>
        {
            var result = await station.SendAsync(e.Port, e.Packet);
            if (!result.IsSent)
            {
                Console.WriteLine($"{e.Port}: no echo, because {result.Reason}");
            }
        });
        Receive<PacketReceived>(e => Console.WriteLine($"{e.Port}: id {e.Id}, {e.Payload.Length} bytes"));
    }
}
