using System.Text.Json;
using Capsule.Actors;
using Capsule.Actors.Json;
using Capsule.Actors.Settings;
using Capsule.Actors.Transports;

namespace Feature;

/// <summary>Tells when a value has passed its peak, as an altitude does at apogee.</summary>
internal sealed class PeakFeature : IStationFeature
{
    public string Section => "peak";

    public IReadOnlyList<TransportKind> TransportKinds =>
        [new("hop", (port, _) => new HopDevice(port.Required("hop").AsPositiveDuration()))];

    public IStationPart? Configure(Setting? section, IStationPlan plan)
    {
        if (section is null)
        {
            return null;
        }

        section.AllowOnly("packet", "field", "fall");
        var packet = section.Required("packet", "flight").AsNameOf("packet", plan.Packets.Select(each => each.Name));
        var numbers = plan.Packets.Single(each => each.Name == packet).FieldDescriptions?.Where(each => each.IsNumber);
        var field = section.Required("field", "altitude").AsNameOf("field", numbers?.Select(each => each.Path) ?? []);
        return new PeakWatch(packet, field, section["fall"]?.AsNumber(min: 0) ?? 1);
    }
}

/// <summary>The feature at work. It gets one event at a time, on a thread of its own.</summary>
internal sealed class PeakWatch(string packetName, string field, double fall) : IStationPart, IStationHandler
{
    private IStationContext? _context;
    private double _highest = double.MinValue;
    private bool _hasPassed;

    public Task StartAsync(IStationContext context, CancellationToken cancellationToken)
    {
        _context = context;
        return Task.CompletedTask;
    }

    public void Handle(StationEvent e)
    {
        if (e is PacketReceived packet && packet.Name == packetName && packet.ReadNumber(field) is { } value)
        {
            _highest = value > _highest ? value : _highest;
            if (!_hasPassed && value < _highest - fall)
            {
                _hasPassed = true;
                _context?.Publish(new PeakPassed(field, _highest));
            }
        }
    }
}

internal sealed record PeakPassed(string Field, double Value) : StationEvent, IJsonEvent
{
    public string JsonType => "peak";

    public void WriteMembers(Utf8JsonWriter json)
    {
        json.WriteString("field", Field);
        json.WriteNumber("value", Value);
    }
}
