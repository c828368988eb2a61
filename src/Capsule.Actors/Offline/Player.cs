using System.Diagnostics;
using Capsule.Actors.Ports;

namespace Capsule.Actors.Offline;

/// <summary>
/// Plays steps into an offline station. The disk is read elsewhere, and each batch is then played on the station's own
/// thread, one step at a time: the clock moves, its timers fire, the step is posted, and all that follows is done.
/// </summary>
internal sealed class Player(Station station, VirtualClock clock, double speed)
{
    private const int BatchSteps = 128, BatchBytes = 64 << 10;
    private const int MaxPorts = 1024;
    private const int MaxPeers = 1024;

    // Through a silence the clock still moves this often, so that values age and go stale in their time.
    private const double TickSeconds = 0.05;

    private readonly Dictionary<string, Feed> _feeds = [];
    private readonly Interleaver _interleaver = new(station.Events, station.Loop);
    private (long RealTime, TimeSpan Elapsed)? _began;

    public async Task PlayAsync(IEnumerable<InputStep> steps, CancellationToken cancellationToken)
    {
        station.Events.AddFirst(_interleaver);
        foreach (var batch in Batches(steps))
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

    private static bool IsWithinRead(InputStep step) => step is EventStep { PlaceInRead: > 0, Definitions: null };

    // A read stays together with the events within it.
    private static IEnumerable<List<InputStep>> Batches(IEnumerable<InputStep> steps)
    {
        var (batch, bytes) = (new List<InputStep>(), 0);
        foreach (var step in steps)
        {
            var stretch = IsWithinRead(step) ? 4 : 1;
            if (batch.Count >= stretch * BatchSteps || bytes >= stretch * BatchBytes)
            {
                yield return batch;
                batch.Clear();
                bytes = 0;
            }

            batch.Add(step);
            bytes += (step as ReadStep)?.Bytes.Length ?? 0;
        }

        yield return batch;
    }

    private async Task PlayOnLoopAsync(List<InputStep> steps, CancellationToken cancellationToken)
    {
        for (var next = 0; next < steps.Count;)
        {
            var step = steps[next++];
            var feed = step is PortStep port ? await FeedOfAsync(port).ConfigureAwait(false) : null;
            do
            {
                var reached = await PaceAsync(step, cancellationToken).ConfigureAwait(false);
                await AdvanceAsync(reached, cancellationToken).ConfigureAwait(false);
            }
            while (clock.Elapsed < step.Elapsed);

            if (station.Consumers.AreBehind)
            {
                await station.Consumers.CatchUpAsync(cancellationToken).ConfigureAwait(false);
            }

            if (!station.Loop.IsCurrent)
            {
                await station.Loop.Idle();
            }

            clock.SetUtcNow(step.Time);
            for (; step is ReadStep && next < steps.Count && IsWithinRead(steps[next]); next++)
            {
                _interleaver.Expect((EventStep)steps[next]);
            }

            if (step.Definitions is null)
            {
                Post(step, feed);
            }
            else
            {
                PostAndRedefine(step, feed);
            }

            await station.Loop.Idle();
            _interleaver.Flush();
        }
    }

    /// <summary>Waits in real time, and gives how far the clock may then go towards the step.</summary>
    private async ValueTask<TimeSpan> PaceAsync(InputStep step, CancellationToken cancellationToken)
    {
        var (began, first) = _began ??= (Stopwatch.GetTimestamp(), step.Elapsed);
        var early = ((step.Elapsed - first).TotalSeconds / speed) - Stopwatch.GetElapsedTime(began).TotalSeconds;
        if (early <= 0)
        {
            return step.Elapsed;
        }

        await Task.Delay((int)Math.Ceiling(Math.Min(early, TickSeconds) * 1000), cancellationToken)
            .ConfigureAwait(false);
        var played = Stopwatch.GetElapsedTime(began).Ticks * speed;
        return played < (step.Elapsed - first).Ticks ? first + new TimeSpan((long)played) : step.Elapsed;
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

    // As in a live reload, its event comes before the alarms that new limits raise.
    private void PostAndRedefine(InputStep step, Feed? feed) => station.Events.Atomically(() =>
    {
        Post(step, feed);
        station.Redefine(step.Definitions!);

        // Redefining put the station's own listeners first.
        station.Events.Remove(_interleaver);
        station.Events.AddFirst(_interleaver);
    });

    private void Post(InputStep step, Feed? feed)
    {
        switch (step)
        {
            case ReadStep read:
                feed!.Read(read);
                break;
            case WriteStep write:
                feed!.Port.Counters.FramesOut++;
                feed.Port.Counters.BytesOut += write.Length;
                break;
            case PortStateStep change:
                feed!.Change(change);
                break;
            case EventStep { Event: var happened }:
                station.Events.Publish(happened with { Stamp = station.Loop.Now });
                break;
            case GapStep gap:
                _feeds.Values.ToList().ForEach(each => each.EndStreams());
                if (gap.StartsRun)
                {
                    station.Loop.Post(station.ForgetSums);
                }

                break;
        }
    }

    private async ValueTask<Feed> FeedOfAsync(PortStep step)
    {
        var name = step.Port;
        if (_feeds.TryGetValue(name, out var feed))
        {
            if (feed.Options == step.Options || station.Plan.Map.PortNames.Contains(name))
            {
                return feed;
            }

            // The port came back with another framing or gap.
            await feed.Port.SetTargetAsync(PortTarget.Stopped).ConfigureAwait(false);
            station.Ports.Remove(feed.Port);
        }
        else if (!PortDescription.IsValidName(name))
        {
            throw new InvalidDataException(PortNames.Fault(name));
        }
        else if (_feeds.Count >= MaxPorts)
        {
            throw new InvalidDataException(
                $"the recording has over {MaxPorts} ports, which is the most that a replay takes");
        }
        else if (station.Plan.Map.Merges.Exists(merge => merge.Name == name))
        {
            throw new InvalidDataException(
                $"the recording has a port '{name}', which is also the name of a merge; rename the merge");
        }

        if (step.Options is null && !station.Plan.Map.PortNames.Contains(name))
        {
            throw new InvalidDataException($"port {name} was recorded with a program's own framing; "
                + "replay it from C#, with a port of that name and framing on the builder");
        }

        var input = await station.AddFeedAsync(name, step.Options).ConfigureAwait(false);
        return _feeds[name] = new Feed(step.Options, input.Port, input);
    }

    private sealed record Feed(PortOptions? Options, Port Port, PortFeed Input)
    {
        private readonly HashSet<int> _peers = [];

        public void Read(ReadStep read)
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

            _ = read.Bytes.IsEmpty ? _peers.Remove(read.Peer) : _peers.Add(read.Peer);
            Input.Post(read.Bytes, read.Peer, read.Waited);
        }

        public void Change(PortStateStep changed)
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
