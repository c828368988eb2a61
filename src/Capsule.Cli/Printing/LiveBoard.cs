using System.Globalization;
using Capsule.Actors;
using Capsule.Actors.Json;
using Capsule.Cli.Shell;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace Capsule.Cli.Printing;

/// <summary>The ports, and the latest packet of each kind. Cells are plain text, never markup.</summary>
internal sealed class LiveBoard(TimeProvider clock)
{
    private const int MostRows = 256;

    // Defined packets come first, so that noise with a lucky checksum never pushes them off the screen.
    private readonly Dictionary<(string Port, string? Name, uint Id), (PacketReceived Packet, long Count)> _latest = [];
    private readonly Dictionary<(string Packet, string? Field), AlarmState> _alarms = [];

    public void Note(StationEvent happened)
    {
        if (happened is PacketReceived packet)
        {
            var key = (packet.Port, packet.Name, packet.FrameId);
            if (_latest.TryGetValue(key, out var row) || packet.Name is not null || _latest.Count < MostRows)
            {
                _latest[key] = (packet, row.Count + 1);
            }
        }
        else if (happened is AlarmChanged alarm)
        {
            _alarms[(alarm.Packet, alarm.Field)] = alarm.State;
        }
    }

    public IRenderable Render(StationStats stats) => new Rows(
    [
        Cell(" "),
        Ports(stats),
        .. stats.Ports.Where(port => port.Value is { State: PortState.Down, Reason: not null })
            .Select(port => Cell($"{port.Key}: {port.Value.Reason}", Color.Red)),
        .. _latest.Count == 0 ? [] : (IRenderable[])[Cell(" "), Packets()],
    ]);

    private static Table Ports(StationStats stats)
    {
        var table = NewTable("Port", "State", "In", "Noise", "Bad", "Out", "Restarts", "Device");
        foreach (var (name, port) in stats.Ports)
        {
            var colour =
                port.State switch { PortState.Open => Color.Green, PortState.Paused => Color.Yellow, _ => Color.Red };
            table.AddRow(
                Cell(name), Cell(EventJson.Word(port.State), colour), Cell(port.FramesIn), Cell(port.NoiseBytes),
                Cell(port.BadChecksums + port.Mismatches), Cell(port.FramesOut), Cell(port.Restarts),
                Cell(port.Device));
        }

        return table;
    }

    private static Table NewTable(params string[] columns)
    {
        // Without borders, a small station fits 80 by 24.
        var table = new Table().NoBorder();
        foreach (var column in columns)
        {
            var heading = new Text(column, new Style(decoration: Decoration.Bold));
            table.AddColumn(
                new TableColumn(heading) { NoWrap = column != columns[^1], Padding = new Padding(0, 0, 2, 0) });
        }

        return table;
    }

    private static Text Cell(string text, Color? colour = null) => new(Output.Printable(text), new Style(colour));

    private static Text Cell(long count) => Cell(count.ToString(CultureInfo.InvariantCulture)).RightJustified();

    private Table Packets()
    {
        var table = NewTable("Packet", "Port", "Count", "Age", "Latest");
        foreach (var (_, (packet, count)) in _latest.OrderBy(row => row.Key.Name is null).ThenBy(row => row.Key.Id))
        {
            var age = clock.GetElapsedTime(packet.Stamp.Timestamp).TotalSeconds;
            table.AddRow(
                Cell(EventText.NameOf(packet)), Cell(packet.Port), Cell(count),
                Cell(string.Create(CultureInfo.InvariantCulture, $"{age:0.0}s"), ColourOf(packet, null))
                    .RightJustified(),
                Values(packet));
        }

        return table;
    }

    private IRenderable Values(PacketReceived packet)
    {
        if (packet.Definition?.Fields is not { } fields)
        {
            return Cell(EventText.Values(packet));
        }

        var values = new Paragraph();
        foreach (var field in fields.Leaves)
        {
            var text = Output.Printable(EventText.Value(field, packet.Data));
            values.Append(text + "  ", new Style(ColourOf(packet, field.Path)));
        }

        return values;
    }

    private Color? ColourOf(PacketReceived packet, string? field) =>
        _alarms.GetValueOrDefault((packet.Name ?? "", field)) switch
        {
            AlarmState.Ok => null,
            AlarmState.Warn => Color.Yellow,
            _ => Color.Red,
        };
}
