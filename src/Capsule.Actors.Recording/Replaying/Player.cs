using System.Diagnostics;
using Capsule.Actors.Ports;
using Capsule.Actors.Recording.Format;
using Capsule.Actors.Recording.Reading;

namespace Capsule.Actors.Recording.Replaying;

/// <summary>
/// Plays entries into a station. The disk is read elsewhere, and each batch is then played on the station's own
/// thread, one entry at a time: the clock moves, its timers fire, the entry is posted, and all that follows is done.
/// </summary>
internal sealed class Player(Station station, VirtualClock clock, double speed)
{
    private const int BatchEntries = 128, BatchBytes = 64 << 10;
    private const int MaxPorts = 1024;
    private const int MaxPeers = 1024;

    // Through a silence the clock still moves this often, so that values age and go stale in their time.
    private const double TickSeconds = 0.05;

    private readonly Dictionary<string, Feed> _feeds = [];
    private readonly Interleaver _interleaver = new(station);
    private (long RealTime, TimeSpan Elapsed)? _began;

    public async Task PlayAsync(IEnumerable<Entry> entries, CancellationToken cancellationToken)
    {
        station.Events.AddFirst(_interleaver);
        foreach (var batch in Batches(entries))
        {
            try
            {
                await PlayOnLoopAsync(batch, cancellationToken).ConfigureAwait(false);
            }
            finally
            {
                // Off the station's thread again, before the disk or the caller is reached.
                await Task.Yield();
            }
        }

        await station.FinishFeedsAsync(cancellationToken).ConfigureAwait(false);
    }

    // A read stays together with the events within it.
    private static IEnumerable<List<Entry>> Batches(IEnumerable<Entry> entries)
    {
        var (batch, bytes) = (new List<Entry>(), 0);
        foreach (var entry in entries)
        {
            var stretch = entry.IsWithinRead ? 4 : 1;
            if (batch.Count >= stretch * BatchEntries || bytes >= stretch * BatchBytes)
            {
                yield return batch;
                batch.Clear();
                bytes = 0;
            }

            batch.Add(entry);
            bytes += entry.Data.Length;
        }

        yield return batch;
    }

    private async Task PlayOnLoopAsync(List<Entry> entries, CancellationToken cancellationToken)
    {
        for (var next = 0; next < entries.Count;)
        {
            var entry = entries[next++];
            var feed = entry.Channel.Port is { } port ? await FeedOfAsync(port).ConfigureAwait(false) : null;
            do
            {
                var reached = await PaceAsync(entry, cancellationToken).ConfigureAwait(false);
                await AdvanceAsync(reached, cancellationToken).ConfigureAwait(false);
            }
            while (clock.Elapsed < entry.Elapsed);

            if (station.Consumers.AreBehind)
            {
                await station.Consumers.CatchUpAsync(cancellationToken).ConfigureAwait(false);
            }

            if (!station.Loop.IsCurrent)
            {
                await station.Loop.Idle();
            }

            clock.SetUtcNow(entry.Time);
            while (entry.Channel.Kind == ChannelKind.In && next < entries.Count && entries[next].IsWithinRead)
            {
                _interleaver.Expect(entries[next++]);
            }

            Post(entry, feed);
            await station.Loop.Idle();
            _interleaver.Flush();
        }
    }

    /// <summary>Waits in real time, and gives how far the clock may then go towards the entry.</summary>
    private async ValueTask<TimeSpan> PaceAsync(Entry entry, CancellationToken cancellationToken)
    {
        var (began, first) = _began ??= (Stopwatch.GetTimestamp(), entry.Elapsed);
        var early = ((entry.Elapsed - first).TotalSeconds / speed) - Stopwatch.GetElapsedTime(began).TotalSeconds;
        if (early <= 0)
        {
            return entry.Elapsed;
        }

        await Task.Delay((int)Math.Ceiling(Math.Min(early, TickSeconds) * 1000), cancellationToken)
            .ConfigureAwait(false);
        var played = Stopwatch.GetElapsedTime(began).Ticks * speed;
        return played < (entry.Elapsed - first).Ticks ? first + new TimeSpan((long)played) : entry.Elapsed;
    }

    private async ValueTask AdvanceAsync(TimeSpan to, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        while (clock.UntilNextTimer <= to - clock.Elapsed)
        {
            cancellationToken.ThrowIfCancellationRequested();
            clock.StepTowards(to.Ticks);
            await station.Loop.Idle();
        }

        clock.StepTowards(to.Ticks);
    }

    private void Post(Entry entry, Feed? feed)
    {
        switch (entry.Channel.Kind)
        {
            case ChannelKind.In:
                feed!.Read(entry);
                break;
            case ChannelKind.Out:
                feed!.Port.Counters.FramesOut++;
                feed.Port.Counters.BytesOut += entry.Data.Length;
                break;
            case ChannelKind.State when RecordedEvents.Parse(entry.Data.Span) is PortStateChanged changed:
                feed!.Change(changed);
                break;
            case ChannelKind.Events when RecordedEvents.Parse(entry.Data.Span) is { } happened:
                station.Events.Publish(happened with { Stamp = station.Loop.Now });
                break;
            case ChannelKind.Gaps:
                _feeds.Values.ToList().ForEach(each => each.EndStreams());
                break;
        }
    }

    private async ValueTask<Feed> FeedOfAsync(RecordedPort port)
    {
        if (_feeds.TryGetValue(port.Name, out var feed))
        {
            if (feed.Recorded == port || station.Plan.Map.PortNames.Contains(port.Name))
            {
                return feed;
            }

            // The port came back with another framing or gap.
            await feed.Port.SetTargetAsync(PortTarget.Stopped).ConfigureAwait(false);
            station.Ports.Remove(feed.Port);
        }
        else if (_feeds.Count >= MaxPorts)
        {
            throw new InvalidDataException(
                $"the recording has over {MaxPorts} ports, which is the most that a replay takes");
        }
        else if (station.Plan.Map.Merges.Exists(merge => merge.Name == port.Name))
        {
            throw new InvalidDataException(
                $"the recording has a port '{port.Name}', which is also the name of a merge; rename the merge");
        }

        if (port.Framing == RecordedPort.OwnFraming && !station.Plan.Map.PortNames.Contains(port.Name))
        {
            throw new InvalidDataException($"port {port.Name} was recorded with a program's own framing; "
                + "replay it from C#, with a port of that name and framing on the builder");
        }

        var input = await station.AddFeedAsync(port.Name, port.ToOptions()).ConfigureAwait(false);
        return _feeds[port.Name] = new Feed(port, station.Ports.Find(port.Name)!, input);
    }

    private sealed record Feed(RecordedPort Recorded, Port Port, PortFeed Input)
    {
        private readonly HashSet<int> _peers = [];

        public void Read(Entry entry)
        {
            // A replay that starts in the middle never saw the port open.
            if (Port.State != PortState.Open)
            {
                Port.SetState(PortState.Open, reason: null);
            }

            if (_peers.Count >= MaxPeers)
            {
                EndStreams();
            }

            _ = entry.Data.IsEmpty ? _peers.Remove(entry.Sequence) : _peers.Add(entry.Sequence);
            Input.Post(entry.Data, entry.Sequence, entry.Waited);
        }

        public void Change(PortStateChanged changed)
        {
            _peers.Clear();
            Input.Post(changed.State, changed.Reason);
        }

        public void EndStreams()
        {
            foreach (var peer in _peers)
            {
                Input.Post(ReadOnlyMemory<byte>.Empty, peer);
            }

            _peers.Clear();
        }
    }
}
