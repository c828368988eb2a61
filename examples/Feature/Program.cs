// A feature of your own: it owns the section `peak`, adds `hop` as a kind of port, and publishes an event.
using Capsule.Actors;
using Capsule.Actors.Json;
using Feature;

await using var station = new StationBuilder().AddFeature(new PeakFeature()).FromText("""
    capsule {
      ports.rocket.hop = 20ms
      packets.flight { id = 1, layout = ["u8 altitude"], fields.altitude.unit = m }
      peak { packet = flight, field = altitude, fall = 10 }
    }
    """).Build();

using var subscription = station.Subscribe();
await station.StartAsync();

using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(30));
await foreach (var happened in subscription.Events.ReadAllAsync(patience.Token))
{
    Console.WriteLine(EventJson.ToText(happened));
    if (happened is PeakPassed)
    {
        break;
    }
}
