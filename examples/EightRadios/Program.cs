// Eight like radios behind a web application. Their devices are in appsettings.json, and any key there can be
// overridden, as in: dotnet run -- --Capsule:Ports:radio1:Serial /dev/ttyUSB0
//
//   GET  /health                 Healthy, Degraded or Unhealthy, by how many radios are there
//   GET  /radios                 each radio's state and last weather
//   POST /radios/radio3/beep     sends a packet to one
//   GET  /capsule/               the operator's console, and the HTTP API below it
using Capsule.Actors;
using Capsule.Actors.Web;
using EightRadios;

var builder = WebApplication.CreateBuilder(args);
builder.Services.AddSingleton<LastWeather>();
builder.Services.AddCapsule((station, services) => station
    .FromConfiguration(builder.Configuration.GetSection("Capsule"))
    .WithWeb(new() { OwnServer = false })
    .AddPacket<Weather>()
    .AddHandler<PacketReceived<Weather>>("last-weather", services.GetRequiredService<LastWeather>().Keep));
builder.Services.AddHealthChecks().AddCapsule();

var app = builder.Build();
app.MapCapsule();
app.MapHealthChecks("/health");
app.MapGet("/radios", (Station station, LastWeather last) => station.Stats.Ports.ToDictionary(
    port => port.Key, port => new { State = port.Value.State.ToString(), Weather = last.Of(port.Key) }));
app.MapPost("/radios/{name}/beep", async (string name, Station station) =>
    await station.SendAsync(name, new Beep(Milliseconds: 200)) is { IsSent: false } result
        ? Results.Problem(result.Reason, statusCode: StatusCodes.Status503ServiceUnavailable)
        : Results.NoContent());
await app.RunAsync();
