using System.Text;
using Akka.Hosting;
using Capsule.Actors.Transports;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;

namespace Capsule.Actors.Tests.Stations;

public sealed class HostFitTests
{
    private readonly HostApplicationBuilder _builder = Host.CreateEmptyApplicationBuilder(new());

    [Fact]
    public async Task Settings_come_from_the_configuration_and_are_read_again()
    {
        var section = Json("""
            "Ports": { "radio": { "Serial": "/no/such/device", "Baud": 9600, "SendExpires": "1s" } },
            "packets": { "tank": { "Id": 1, "Layout": ["u8 bar"], "Fields": { "bar": { "Scale": 0.5 } } } },
            "Commands": { "go": { "Ports": ["radio"], "Id": 9, "Layout": [], "Hazardous": true } }
            """);
        await using var station = await TestStation.StartAsync(new StationBuilder().FromConfiguration(section));

        await station["radio"].InjectAsync(1, [40]);
        await station.RequestAsync("go");

        var tank = await station.ExpectEventAsync<PacketReceived>();
        Assert.Equal((true, 20), (tank.Definition.TryReadNumber(tank.Payload.Span, "bar", out var bar), bar));
        await station.ExpectCommandAsync("go", CommandState.Refused);
        section["Commands:go:Hazardous"] = "false";
        Assert.Equal(["command go"], (await station.Station.ReloadAsync()).Changed);
    }

    [Theory]
    [InlineData("", "Capsule: this section is empty or missing")]
    [InlineData("\"Ports\": { \"a\": { \"Bawd\": 1 } }", "Capsule:Ports:a:Bawd: unknown key 'Bawd'")]
    public void A_mistake_names_its_key(string json, string message) => Assert.StartsWith(
        message,
        Assert.Throws<SettingsException>(() => new StationBuilder().FromConfiguration(Json(json)).Build()).Message);

    [Fact]
    public async Task Health_follows_the_ports()
    {
        _builder.Services.AddSingleton(new MemoryDevice()).AddCapsule((station, services) =>
            station.AddPort("a", services.GetRequiredService<MemoryDevice>()).AddPort("b", new MemoryDevice()));
        _builder.Services.AddHealthChecks().AddCapsule().AddCapsule("only-a", ports: ["a"]);
        using var host = _builder.Build();
        await host.StartAsync();
        var station = host.Services.GetRequiredService<Station>();
        await Task.WhenAll(station.WaitUntilOpenAsync("a"), station.WaitUntilOpenAsync("b")).WaitAsync(Stuck);

        Assert.Equal("Healthy Healthy", await HealthAsync());
        await station.PausePortAsync("a");
        Assert.Equal("Degraded Unhealthy", await HealthAsync());
        await host.StopAsync();
        Assert.Equal("Unhealthy Unhealthy", await HealthAsync());

        async Task<string> HealthAsync()
        {
            var report = await host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync();
            return $"{report.Entries["capsule"].Status} {report.Entries["only-a"].Status}";
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_station_joins_the_user_s_actor_system_and_the_container(bool underWithCapsule)
    {
        _builder.Services.AddAkka("mine", akka =>
            (underWithCapsule ? akka.WithCapsule(_ => { }) : akka).AddHocon("my.key = 7", HoconAddMode.Prepend));
        _ = underWithCapsule ? _builder.Services.AddCapsule() : _builder.Services.AddCapsule(_ => { });
        using var host = _builder.Build();
        await host.StartAsync();

        var system = host.Services.GetRequiredService<Station>().System;

        Assert.Equal(("mine", 7), (system.Name, system.Settings.Config.GetInt("my.key")));
        await host.StopAsync();
    }

    [Fact]
    public async Task An_actor_system_that_replaces_the_station_s_is_refused()
    {
        _builder.Services.AddCapsule(_ => { }).AddAkka("mine", _ => { });
        using var host = _builder.Build();

        var refusal = await Assert.ThrowsAsync<InvalidOperationException>(() => host.StartAsync());

        Assert.Contains("call AddCapsule after AddAkka", refusal.Message);
    }

    private static IConfigurationSection Json(string keys) => new ConfigurationBuilder()
        .AddJsonStream(new MemoryStream(Encoding.UTF8.GetBytes($$"""{ "Capsule": { {{keys}} } }""")))
        .Build().GetSection("Capsule");
}
