using System.Collections.Concurrent;
using Capsule.Actors;
using Capsule.Protocol;

namespace EightRadios;

[Packet(1)]
public readonly partial record struct Weather(short Celsius, byte Humidity);

[Packet(2)]
public readonly partial record struct Beep(ushort Milliseconds);

/// <summary>What each radio said last, and when. A handler writes it, and requests read it.</summary>
public sealed class LastWeather
{
    private readonly ConcurrentDictionary<string, Report> _byPort = [];

    public void Keep(PacketReceived<Weather> received) =>
        _byPort[received.Port] = new(received.Time, received.Packet.Celsius, received.Packet.Humidity);

    public Report? Of(string port) => _byPort.GetValueOrDefault(port);
}

public sealed record Report(DateTimeOffset Time, int Celsius, int Humidity);
