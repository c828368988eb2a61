using Capsule.Actors.Recording;
using Capsule.Actors.Settings;
using Capsule.Protocol;
using static Capsule.Actors.Tests.Recording.LiveRun;

namespace Capsule.Actors.Tests.Recording;

public sealed class RecordedReloadTests : IAsyncLifetime, IDisposable
{
    private const string Before = """packets.tank { id = 1, layout = ["u8 bar"], fields.bar.warn = [0, 50] }""";
    private const string After = """
        packets.tank { id = 1, layout = ["u8 bar"], fields.bar.warn = [0, 70] }
        packets.wind { id = 2, layout = ["u16 speed"], fields.speed.scale = 0.5 }
        """;

    private readonly TempFolder _folder = new();
    private string _settings = Before;
    private LiveRun _live;

    private string Flights => _folder.PathOf("flights");

    public async Task InitializeAsync()
    {
        _live = await StartAsync(new(Flights), Before, builder =>
            builder.Draft.Reread = () => SettingsFile.Parse($"capsule {{\n{_settings}\n}}", "settings"));
        await using (_live)
        {
            var frame = FrameEncoder.Encode(2, [1, 2]);
            await _live.EmitAsync(1, [60]);
            await _live.EmitAsync(frame, milliseconds: 1000);
            await _live.EmitAsync(frame[..5]);
            await ReloadAsync(After);
            await _live.EmitAsync(frame[5..], milliseconds: 1000);
            await ReloadAsync($"{After}\ncommands.vent {{ ports = [radio], id = 3, layout = [] }}");
            await _live.EmitAsync(1, [80]);
            await ReloadAsync(After.Replace("0.5", "2"));
            await _live.EmitAsync(frame);
        }
    }

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_replay_reads_each_frame_as_the_station_did_and_loses_none_that_spans_a_reload()
    {
        var replayed = await ReplayAsync(Flights, new() { OnWarning = Assert.Fail });

        Assert.Equal(AsJson(_live.Events), AsJson(replayed));
        Assert.Equal(
            [null, 256.5, 1026],
            replayed.OfType<PacketReceived>().Where(packet => packet.Id == 2).Select(wind => wind.ReadNumber("speed")));
        Assert.Equal(3, replayed.OfType<SettingsReloaded>().Count());
    }

    [Fact]
    public async Task Only_new_definitions_start_a_file_and_a_replay_may_begin_behind_them()
    {
        var late = await ReplayAsync(Flights, new() { From = TimeSpan.FromSeconds(1.5) });

        Assert.Equal(3, StationRecording.Open(Flights).Files.Count);
        Assert.Equal(["tank", "wind"], late.OfType<PacketReceived>().Select(packet => packet.Name));
    }

    [Fact]
    public async Task An_export_has_a_packet_that_a_reload_brought_with_the_scale_of_each_moment()
    {
        var files = await StationRecording.Open(Flights)
            .ExportAsync(new(ExportFormat.Csv, _folder.PathOf("out")) { Packets = ["wind"] });

        Assert.Equal(["speed", "256.5", "1026"], File.ReadLines(files.Single()).Select(line => line.Split(',')[2]));
    }

    [Fact]
    public void Definitions_stay_on_the_disk_until_they_are_needed_and_a_replaced_file_is_told()
    {
        var files = StationRecording.Open(Flights).RecordedFiles;
        File.Copy(files[2].Path, files[0].Path, overwrite: true);

        Assert.Equal(["tank", "wind"], files[1].ReadDefinitions(withPackets: true).Packets.Select(each => each.Name));
        Assert.Contains(
            "has been replaced",
            Assert.Throws<InvalidDataException>(() => files[0].ReadDefinitions(withPackets: true)).Message);
    }

    private async Task ReloadAsync(string settings)
    {
        _settings = settings;
        await _live.Station.ReloadAsync();
        await _live.SettleAsync();
    }
}
