// Three serial ports with a handler each. A block of 200 bytes goes back out of the port that it came in by.
//
//   dotnet run --project examples/ThreeUarts                               three pretend boards; ends by itself
//   dotnet run --project examples/ThreeUarts -- DEVICE1 DEVICE2 DEVICE3    real ones, until Ctrl+C
using Capsule.Actors;
using Capsule.Actors.Transports;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using ThreeUarts;

if (args.Length is not (0 or 3))
{
    Console.Error.WriteLine("Name three serial devices, or none to run without hardware.");
    return 2;
}

(string Name, int Baud)[] uarts = [("uart1", 115_200), ("uart2", 6_000_000), ("uart3", 6_000_000)];
var boards = args is [] ? uarts.Select(uart => new PretendBoard(uart.Name)).ToList() : null;

var builder = Host.CreateEmptyApplicationBuilder(new());
builder.Services.AddCapsule(station =>
{
    station.AddPacket<Block>();
    station.AddHandler<PortStateChanged>("states", e => Console.WriteLine($"{e.Port}: {e.State} {e.Reason}".TrimEnd()));
    foreach (var (i, (name, baud)) in uarts.Index())
    {
        station.AddPort(name, boards?[i].Device ?? SerialDevice.At(args[i], new SerialOptions { Baud = baud }));
        station.AddHandler<Echo>(new SubscriptionOptions { Name = $"echo-{name}", Ports = [name] });
    }
});

using var host = builder.Build();
await host.StartAsync();
if (boards is null)
{
    await host.WaitForShutdownAsync();
    return 0;
}

var echoed = await Task.WhenAll(boards.Select(board => board.PingAsync(host.Services.GetRequiredService<Station>())));
await host.StopAsync();
return echoed.Contains(false) ? 1 : 0;
