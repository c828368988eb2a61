using System.Text;
using Capsule.Actors.Events;
using Capsule.Actors.Json;
using Capsule.Actors.Ports;
using Capsule.Actors.Queues;
using Capsule.Actors.Recording.Format;
using Capsule.Actors.Recording.Mcap;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Recording.Writing;

/// <summary>Copies what happens into a backlog, on the station's thread, and accounts for what does not fit.</summary>
internal sealed class Recorder(Station station, RecordingOptions options)
    : ITrafficTap, IEventSink, IThreadPoolWorkItem
{
    public const string RecordsLost = "recorder", BytesLost = "recorder_bytes";

    private const int LargestBatch = 512 << 10;
    private const int MostPortsRemembered = 4096;

    private static readonly TimeSpan StartsWithin = TimeSpan.FromMilliseconds(500);

    // Within the time that a station gives its parts.
    private static readonly TimeSpan StopsWithin = TimeSpan.FromMilliseconds(650);

    private static readonly McapChannel EventsChannel = new RecordedChannel(ChannelKind.Events).ToMcap();
    private static readonly McapChannel MarksChannel = new RecordedChannel(ChannelKind.Marks).ToMcap();
    private static readonly McapChannel GapsChannel = new RecordedChannel(ChannelKind.Gaps).ToMcap();

    private readonly Backlog _backlog =
        new(options.Buffer, (int)Math.Min(LargestBatch, Math.Min(options.MaxSize, options.Buffer) / 4));
    private readonly (DropCounter Records, DropCounter Bytes) _lost =
        (station.Drops.For(RecordsLost), station.Drops.For(BytesLost));
    private readonly Dictionary<string, PortChannels> _ports = [];
    private readonly Stamp _started = station.Loop.Now;
    private Amount _gap;

    // While a read is decoded, how many events it has given. A command that it verifies keeps its place among them.
    private int? _derived;

    /// <summary>Whether the operating system has all that was recorded so far.</summary>
    public bool IsCaughtUp => _backlog.IsEmpty;

    /// <summary>Completes when the last file is closed, which on a slow disk is after the stop.</summary>
    public Task Completion { get; private set; } = Task.CompletedTask;

    public async Task StartAsync(CancellationToken cancellationToken)
    {
        var description = StationDescription.Of(station.Plan, new DateTimeOffset(_started.UtcTicks, TimeSpan.Zero));
        if (description.ToJson().Length > McapFile.MaxRecordLength / 2)
        {
            throw new InvalidDataException(
                "the packet definitions take over 4 MiB, which no recording can hold; define fewer");
        }

        Add(MarksChannel, _started, """{"mark":"start"}"""u8);
        _backlog.Hurry();
        var tried = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        station.Taps.Add(this);
        station.Events.Add(this);
        Completion = Task.Factory.StartNew(
            () =>
            {
                using var writer = new DiskWriter(station, options, description, _backlog, Lose);
                writer.Run(() => tried.TrySetResult());
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);

        // The first chunk is the slow one, as its code is compiled. It should not be one that holds data.
        await tried.Task.WaitAsync(StartsWithin, cancellationToken)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public async Task StopAsync()
    {
        await station.Loop.InvokeAsync(() =>
        {
            EndGap(station.Loop.Now);
            station.Events.Remove(this);
            Add(MarksChannel, station.Loop.Now, """{"mark":"stop"}"""u8);
            _backlog.Close();
            return true;
        }).ConfigureAwait(false);
        await Completion.WaitAsync(StopsWithin).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (_backlog.Abandon() is { Records: > 0 } unwritten)
        {
            Lose(unwritten);
            station.Events.Report($"the station stopped before {unwritten} could be recorded to {options.Directory}");
        }

        await station.Loop.IdleAsync().ConfigureAwait(false);
    }

    public void OnRead(Port port, int peer, ReadOnlySpan<byte> bytes, Stamp stamp)
    {
        AddTraffic(ChannelsOf(port.Name, port.Options).In, stamp, bytes, peer);
        if (_derived is null)
        {
            station.Loop.Post(this);
        }

        _derived = 0;
    }

    /// <summary>Runs when the decoder has finished with a read.</summary>
    void IThreadPoolWorkItem.Execute() => _derived = null;

    public void OnWritten(Port port, ReadOnlySpan<byte> bytes, Stamp stamp) =>
        AddTraffic(ChannelsOf(port.Name, port.Options).Out, stamp, bytes, peer: 0);

    public void OnEvent(StationEvent happened)
    {
        _derived += RecordedEvents.IsDerived(happened) ? 1 : 0;
        if (!happened.IsTraffic && RecordedEvents.IsRecorded(happened))
        {
            var channel = happened is PortStateChanged { Port: var port } && RecordedPort.IsName(port)
                ? ChannelsOf(port, station.Ports.Find(port)?.Options).State
                : EventsChannel;
            var json = Encoding.UTF8.GetBytes(EventJson.ToText(happened));
            Add(channel, happened.Stamp, json, sequence: channel == EventsChannel ? _derived ?? 0 : 0);
        }
    }

    private void AddTraffic(McapChannel channel, Stamp stamp, ReadOnlySpan<byte> bytes, int peer)
    {
        if (_gap.Records > 0 && _backlog.HasRecovered)
        {
            EndGap(stamp);
        }

        if (_gap.Records > 0 || !_backlog.TryAdd(channel, Label(stamp, peer), bytes, isTraffic: true))
        {
            Drop(bytes.Length);
        }
    }

    private void Add(McapChannel channel, Stamp stamp, ReadOnlySpan<byte> json, int sequence = 0)
    {
        if (json.Length > LargestBatch || !_backlog.TryAdd(channel, Label(stamp, sequence), json, isTraffic: false))
        {
            Drop(json.Length);
        }
    }

    private void Drop(int bytes)
    {
        var isFirst = _gap.Records == 0;
        _gap += new Amount(1, bytes);
        Lose(new(1, bytes));
        if (isFirst)
        {
            station.Events.Report($"the recorder is losing data, because {options.Directory} does not take it fast enough; "
                + $"dropped.{RecordsLost} counts the loss");
        }
    }

    // A replay must know, or it would join the start of one frame to the end of another.
    private void EndGap(Stamp stamp)
    {
        if (_gap is { Records: > 0 } gap)
        {
            var json = FormattableString.Invariant($$"""{"records":{{gap.Records}},"bytes":{{gap.Bytes}}}""");
            if (_backlog.TryAdd(GapsChannel, Label(stamp, 0), Encoding.UTF8.GetBytes(json), isTraffic: false))
            {
                _gap = default;
                station.Events.Report($"the recording lacks {gap}, which the disk did not take in time");
            }
        }
    }

    private void Lose(Amount amount)
    {
        _lost.Records.Add(amount.Records);
        _lost.Bytes.Add(amount.Bytes);
    }

    private McapLabel Label(Stamp stamp, int sequence) => new(
        (uint)sequence,
        McapLabel.Nanoseconds(stamp.UtcTicks),
        McapLabel.Nanoseconds(Math.Max(_started.UtcTicks, DateTime.UnixEpoch.Ticks)
            + station.Time.GetElapsedTime(_started.Timestamp, Math.Max(_started.Timestamp, stamp.Timestamp)).Ticks));

    private PortChannels ChannelsOf(string name, PortOptions? given)
    {
        if (!_ports.TryGetValue(name, out var channels)
            || (given is not null && !ReferenceEquals(given, channels.Options)))
        {
            if (_ports.Count >= MostPortsRemembered)
            {
                _ports.Clear();
            }

            channels = _ports[name] = new PortChannels(name, given ?? new());
        }

        return channels;
    }

    private sealed class PortChannels(string name, PortOptions options)
    {
        public PortOptions Options { get; } = options;

        public McapChannel In { get; } = Make(ChannelKind.In, name, options);

        public McapChannel Out { get; } = Make(ChannelKind.Out, name, options);

        public McapChannel State { get; } = Make(ChannelKind.State, name, options);

        private static McapChannel Make(ChannelKind kind, string name, PortOptions options) =>
            new RecordedChannel(kind, RecordedPort.Of(name, options)).ToMcap();
    }
}
