// What a C# user would write without us, for the benchmarks to compare with. Each prints "ready" once it runs.
using System.IO.Ports;
using Akka.Hosting;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

await (args is ["read" or "relay", .. var paths] ? MoveAsync(paths, relay: args[0] == "relay") : HostNothingAsync());

static async Task HostNothingAsync()
{
    var builder = Host.CreateApplicationBuilder();
    builder.Logging.ClearProviders();
    builder.Services.AddAkka("empty", _ => { });
    using var host = builder.Build();
    await host.StartAsync();
    Console.WriteLine("ready");
    await host.WaitForShutdownAsync();
}

static Task MoveAsync(string[] paths, bool relay)
{
    var ports = Array.ConvertAll(paths, path => new SerialPort(path, 115200));
    Array.ForEach(ports, port => port.Open());
    Console.WriteLine("ready");
    return relay
        ? ports[0].BaseStream.CopyToAsync(ports[1].BaseStream, 4096)
        : Task.WhenAll(ports.Select(port => port.BaseStream.CopyToAsync(Stream.Null, 4096)));
}
