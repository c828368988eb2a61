using Capsule.Actors.History;
using Capsule.Actors.Web.Api;
using Microsoft.Extensions.DependencyInjection;

namespace Capsule.Actors.Web.Page;

/// <summary>
/// What a page needs of the recent past, in fixed memory. Events are numbered, and a page asks for those after the last
/// that it has. Each frame id and each other kind of event has a lane of its own, so a flood hides nothing rare.
/// </summary>
internal sealed class RecentEvents(IStationContext station)
{
    /// <summary>A page gets about this many events at a time, shared out among the lanes that have news.</summary>
    public const int Batch = 200;

    private const int Ids = 256, LaneLength = 64, TextLaneLength = 1000, LeastOfALane = 2, SampleOfAFlood = 8;

    private readonly Queue<(long Number, StationEvent Event)>?[] _lanes = new Queue<(long, StationEvent)>?[Ids + 7];
    private readonly CommandNames _commandNames = new(station);
    private readonly Lock _gate = new();
    private TaskCompletionSource _portChange = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long _count;

    /// <summary>The station's history if it has one, and otherwise one in memory that is fed from here.</summary>
    public IStationHistory History { get; } =
        station.Services.GetRequiredService<Station>().FindPart<IStationHistory>() ?? new MemoryHistory(station);

    /// <summary>Completes when any port next changes its state.</summary>
    public Task NextPortChange => Volatile.Read(ref _portChange).Task;

    public LastSteps LastSteps { get; } = new(station);

    public RecentRequests Requests { get; } = new();

    public PortOutages Outages { get; } = new();

    public void OnEvent(StationEvent happened)
    {
        (History as MemoryHistory)?.Handle(happened);
        _commandNames.OnEvent(happened);
        if (happened is PortStateChanged change)
        {
            Outages.Note(change);
            Interlocked.Exchange(ref _portChange, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
        }

        lock (_gate)
        {
            var lane = _lanes[LaneOf(happened)] ??= new(LaneLength);
            if (lane.Count == (happened is TextReceived ? TextLaneLength : LaneLength))
            {
                lane.Dequeue();
            }

            lane.Enqueue((++_count, Detached(happened)));
            if (happened is CommandProgressed progress && _commandNames.Contains(progress.Name))
            {
                Requests.Note(_count, progress);
            }
        }
    }

    /// <summary>The number of the latest event, and the newest of those after the given one, in order.</summary>
    public (long Last, List<StationEvent> Events) EventsAfter(long number)
    {
        long last;
        List<(long Number, StationEvent Event)[]> news;
        lock (_gate)
        {
            last = _count;
            news = [.. _lanes.Select(lane => lane?.Where(entry => entry.Number > number).ToArray() ?? [])
                .Where(lane => lane.Length > 0)];
        }

        var share = Math.Max(LeastOfALane, Batch / Math.Max(1, news.Count));
        return (last, [.. news.SelectMany(lane => lane.TakeLast(QuotaOf(lane)))
            .OrderBy(entry => entry.Number).Select(entry => entry.Event)]);

        // Where frames or lines are being left out anyway, a few say as much as many.
        int QuotaOf((long Number, StationEvent Event)[] lane) =>
            lane[0].Event is TextReceived && (number == 0 || lane.Length < TextLaneLength) ? TextLaneLength
            : lane[0].Event is not PacketReceived ? LaneLength
            : number > 0 && lane.Length == LaneLength ? Math.Min(share, SampleOfAFlood)
            : share;
    }

    // A lane may keep an event for days, and its bytes lie in a block of 4 KiB that it would keep too.
    private static StationEvent Detached(StationEvent happened) => happened switch
    {
        PacketReceived packet => packet.Detach(),
        PacketMismatched mismatch => mismatch with { Payload = mismatch.Payload.ToArray() },
        _ => happened,
    };

    private static int LaneOf(StationEvent happened) => happened switch
    {
        PacketReceived packet => (int)(packet.FrameId % Ids),
        TextReceived => Ids,
        PacketMismatched => Ids + 1,
        AlarmChanged => Ids + 2,
        SendFinished => Ids + 3,
        QuestionAsked or CommandProgressed { IsPeriodic: true } => Ids + 6,
        CommandProgressed => Ids + 4,
        _ => Ids + 5,
    };
}
