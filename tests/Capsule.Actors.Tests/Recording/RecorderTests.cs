using System.Text;
using Capsule.Actors.Recording;
using Capsule.Actors.Recording.Format;
using Capsule.Actors.Recording.Reading;
using Microsoft.Win32.SafeHandles;
using static Capsule.Actors.Tests.Recording.LiveRun;

namespace Capsule.Actors.Tests.Recording;

public sealed class RecorderTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly ManualResetEventSlim _diskAnswers = new(true);
    private volatile IOException _diskFault;

    private string[] Files => [.. Directory.GetFiles(_folder.Path, "*.mcap", SearchOption.AllDirectories).Order()];

    public void Dispose()
    {
        _diskAnswers.Set();
        _folder.Dispose();
    }

    [Fact]
    public async Task Files_rotate_by_size_and_open_alone_and_frames_cross_from_one_to_the_next()
    {
        var stream = Enumerable.Range(0, 1200).SelectMany(i => new Reading(i).ToFrame()).ToArray();
        await using (var live = await StartAsync(new(_folder.Path) { MaxSize = 8192 }))
        {
            foreach (var read in stream.Chunk(13))
            {
                await live.EmitAsync(read);
            }
        }

        Assert.InRange(Files.Length, 3, 30);
        Assert.All(Files, file => Assert.InRange(new FileInfo(file).Length, 1, 10_000));
        Assert.Equal(
            Enumerable.Range(0, 1200), Values(await ReplayAsync(_folder.Path, new() { OnWarning = Assert.Fail })));
        Assert.Equal(
            ["count"], (await ReplayAsync(Files[1])).OfType<PacketReceived>().Select(packet => packet.Name).Distinct());

        File.Delete(Files[1]);
        var warnings = new List<string>();
        await ReplayAsync(_folder.Path, new() { OnWarning = warnings.Add });
        Assert.Contains("the file before it is missing", Assert.Single(warnings));
    }

    [Fact]
    public async Task Files_rotate_by_age_and_a_second_run_replaces_none()
    {
        for (var run = 0; run < 2; run++)
        {
            await using var live = await StartAsync(new(_folder.Path), Count + ", record.max-age = 1min");
            await live.EmitAsync(1, milliseconds: 61_000);
            await UntilAsync(() => Recorded() == (2 * run) + 1);
            await live.EmitAsync(2);
        }

        Assert.Equal(4, Files.Length);
        Assert.Equal([1, 2, 1, 2], Values(await ReplayAsync(_folder.Path)));
    }

    [Fact]
    public async Task Writes_are_recorded_and_settings_other_than_definitions_are_not()
    {
        const string Settings = Count + """
            , commands.unlock { ports = [radio], id = 1, layout = ["string key"], values.key = hunter2 }
            web.token = hunter2
            """;
        await using (var live = await StartAsync(new(_folder.Path), Settings, builder =>
            builder.AddFeature(new SilentFeature("web"))))
        {
            await live.Station.SendAsync("radio", new Reading(3));
        }

        var messages = RecordedFile.Open(Files.Single()).Messages()
            .Select(m => (m.Message.Channel.Kind, Data: m.Message.Data.ToArray())).ToList();

        Assert.Equal(new Reading(3).ToFrame(), messages.Single(message => message.Kind == ChannelKind.Out).Data);
        Assert.Contains(messages, message => Encoding.UTF8.GetString(message.Data).Contains("\"count\""));
        Assert.DoesNotContain(messages, message => Encoding.UTF8.GetString(message.Data).Contains("hunter2"));
    }

    [Theory]
    [InlineData(28, 1)]
    [InlineData(5, 2)]
    public async Task A_short_failure_of_the_disk_is_reported_once_and_loses_nothing(int errno, int files)
    {
        await using (var live = await StartAsync(OnFailingDisk()))
        {
            await live.EmitAsync(1);
            await UntilAsync(() => Recorded() == 1);
            _diskFault = new IOException("The disk says no", errno);
            await live.EmitAsync(2);
            await UntilAsync(live.Errors.Any);
            await live.EmitAsync(3);
            _diskFault = null;
            await UntilAsync(() => Recorded() == 3);

            Assert.Contains("The disk says no", Assert.Single(live.Errors));
            Assert.Equal(0, live.Station.Stats.Dropped["recorder"]);
        }

        Assert.Equal(files, Files.Length);
        Assert.Equal([1, 2, 3], Values(await ReplayAsync(_folder.Path)));
    }

    [Fact]
    public async Task A_stuck_disk_costs_counted_bytes_and_neither_the_link_nor_a_false_frame()
    {
        // Each read ends one frame and starts the next, and any start and end would pass the checksum together.
        var stream = Enumerable.Range(0, 200).SelectMany(i => new Reading(i | ((255 - i) << 8)).ToFrame()).ToArray();
        var live = await StartAsync(OnFailingDisk() with { Buffer = 2048 });
        await using (live)
        {
            _diskAnswers.Reset();
            foreach (var (index, read) in stream[8..].Chunk(9).Prepend(stream[..8]).Index())
            {
                if (index == 190)
                {
                    _diskAnswers.Set();
                    await UntilAsync(() => live.Recorder.IsCaughtUp);
                }

                await live.EmitAsync(read);
            }
        }

        var (lost, warnings) = (live.Station.Stats.Dropped["recorder_bytes"], new List<string>());
        var replayed = Values(await ReplayAsync(_folder.Path, new() { OnWarning = warnings.Add })).ToList();

        Assert.Equal(200, Values(live.Events).Count());
        Assert.Equal(stream.Length - lost, StationRecording.Open(_folder.Path).Reads().Sum(read => read.Bytes.Length));
        Assert.Contains($"({lost} bytes)", live.Errors.Last());
        Assert.Contains($"lost {lost} bytes", Assert.Single(warnings));
        Assert.Equal(200 - 1 - (lost / 9), replayed.Count);
        Assert.Equal(Values(live.Events).Last(), replayed[^1]);
    }

    [Fact]
    public async Task A_stop_does_not_wait_for_a_stuck_disk_and_counts_what_was_left()
    {
        var live = await StartAsync(OnFailingDisk());
        await UntilAsync(() => live.Recorder.IsCaughtUp);
        _diskAnswers.Reset();
        await live.EmitAsync(1);

        await live.Station.DisposeAsync().AsTask().WaitAsync(TimeSpan.FromSeconds(30));

        await UntilAsync(() => live.Station.Stats.Dropped["recorder_bytes"] >= 9);
        _diskAnswers.Set();
        await live.Recorder.Completion;
    }

    [Fact]
    public async Task A_deleted_recording_is_reported_and_counted_and_a_moved_one_is_finished()
    {
        var directory = _folder.PathOf("flights");
        await using (var live = await StartAsync(new(directory)))
        {
            await live.EmitAsync(1);
            await UntilAsync(() => Recorded(directory) == 1);
            File.Move(Files.Single(), _folder.PathOf("kept.mcap"));
            await live.EmitAsync(2);
            await UntilAsync(() => Recorded(directory) == 1);
            Assert.Empty(live.Errors);

            Directory.Delete(directory, recursive: true);
            await live.EmitAsync(3);
            await UntilAsync(live.Errors.Any);

            Assert.Contains("was deleted", live.Errors.Single());
            Assert.Equal(9, live.Station.Stats.Dropped["recorder_bytes"]);
        }

        Assert.Equal([1], Values(await ReplayAsync(_folder.PathOf("kept.mcap"), new() { OnWarning = Assert.Fail })));
        Assert.Equal([3], Values(await ReplayAsync(directory)));
    }

    [Fact]
    public async Task A_folder_that_cannot_be_made_yet_stops_no_port()
    {
        var obstacle = _folder.Write("disk", "");
        await using (var live = await StartAsync(new(obstacle)))
        {
            await live.EmitAsync(1);
            await UntilAsync(live.Errors.Any);
            Assert.Equal([1], Values(live.Events));
            File.Delete(obstacle);
        }

        Assert.Equal([1], Values(await ReplayAsync(obstacle)));
    }

    [Theory]
    [InlineData("record {}", "add directory = recordings")]
    [InlineData("record { directory = r, max-sise = 1MB }", "did you mean 'max-size'?")]
    [InlineData("record { directory = r, max-size = 10 }", "at least 1024 bytes")]
    public void Bad_settings_are_refused(string settings, string message) =>
        Assert.Contains(
            message, Assert.Throws<SettingsException>(() => Builder(settings).WithRecording().Plan()).Message);

    private int Recorded(string directory = null) => Directory.Exists(directory ??= _folder.Path)
        ? Directory.GetFiles(directory).Sum(file => StationRecording.Open(file).Reads().Count())
        : 0;

    private RecordingOptions OnFailingDisk() => new(_folder.Path)
    {
        CreateFile = path => new FailingFile(File.OpenHandle(path, FileMode.CreateNew, FileAccess.Write), this),
    };

    private sealed class FailingFile(SafeFileHandle handle, RecorderTests disk)
        : FileStream(handle, FileAccess.Write, bufferSize: 0)
    {
        // As on a real disk, a write that fails has got part of the way.
        public override void Write(byte[] buffer, int offset, int count)
        {
            disk._diskAnswers.Wait();
            var fault = disk._diskFault;
            base.Write(buffer, offset, fault is null ? count : count - 1);
            if (fault is not null) throw fault;
        }
    }
}
