using Capsule.Actors.Json;
using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Actors.TestKit;

// An expectation looks first at what has happened and that no other has taken. Then it lets virtual time pass, from
// timer to timer, and stops the clock at the moment when it is met.
public sealed partial class TestStation
{
    private static readonly TimeSpan DefaultWithin = TimeSpan.FromSeconds(10);

    /// <summary>
    /// The real time that an expectation waits, before it fails, for work that the clock cannot see, such as I/O.
    /// </summary>
    public TimeSpan Patience { get; set; } = TimeSpan.FromSeconds(3);

    /// <summary>A packet of this type must arrive, on any port.</summary>
    /// <param name="matches">Packets that fail this are passed over.</param>
    /// <param name="within">Virtual time; ten seconds if left out, as for every expectation.</param>
    public async Task<T> ExpectPacketAsync<T>(Func<T, bool>? matches = null, TimeSpan? within = null)
        where T : IPacket<T> => (await AwaitAsync<PacketReceived<T>>(
        $"a {(matches is null ? "" : "matching ")}{typeof(T).Name}", within, e => matches?.Invoke(e.Packet) ?? true)
        .ConfigureAwait(false)).Packet;

    /// <summary>An event of this type must happen.</summary>
    public Task<TEvent> ExpectEventAsync<TEvent>(Func<TEvent, bool>? matches = null, TimeSpan? within = null)
        where TEvent : StationEvent =>
        AwaitAsync($"a {(matches is null ? "" : "matching ")}{NameOf(typeof(TEvent))}", within, matches ?? (_ => true));

    /// <summary>No such event may happen for some time, nor have happened that no expectation has taken.</summary>
    public Task ExpectNoEventAsync<TEvent>(TimeSpan duration, Func<TEvent, bool>? matches = null)
        where TEvent : StationEvent =>
            ExpectNoneAsync($"no {NameOf(typeof(TEvent))}", duration, matches ?? (_ => true));

    /// <summary>The next request for a command to end must end in this state.</summary>
    public async Task<CommandProgressed> ExpectCommandAsync(string name, CommandState state, TimeSpan? within = null)
    {
        var wanted = $"command {name} to end as {EventJson.Word(state)}";
        var end = await AwaitAsync<CommandProgressed>(wanted, within, step => step.IsFinal && step.Name == name)
            .ConfigureAwait(false);
        return end.State == state ? end : throw Failure($"Expected {wanted}, but got: {TrafficText.Of(end, Station)}.");
    }

    /// <summary>Keeps all that has happened so far from meeting, or failing, a later expectation.</summary>
    public void IgnorePast() => _log.ClaimAll();

    internal async Task<TEvent> AwaitAsync<TEvent>(string wanted, TimeSpan? within, Func<TEvent, bool> matches)
        where TEvent : StationEvent
    {
        var limit = within ?? DefaultWithin;
        return await PassTimeAsync(limit, Claim).ConfigureAwait(false) ?? throw Failure(
            $"Expected {wanted} within {Quantities.Format(limit)}, but it did not happen."
            + (UnseenWork.Find(Station) is { } work ? $" Meanwhile, {work}." : ""));

        TEvent? Claim()
        {
            var found = _log.Claim(matches);

            // To expect the report of a handler's failure is to expect that it fails.
            if (found is ErrorReported error
                && error.Reason.IndexOf(" threw ", StringComparison.Ordinal) is > 0 and var end)
            {
                _failures.Allow(error.Reason[..end].Split(' ', 2)[^1]);
            }

            return found;
        }
    }

    internal async Task ExpectNoneAsync<TEvent>(string wanted, TimeSpan duration, Func<TEvent, bool> matches)
        where TEvent : StationEvent
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(duration, TimeSpan.Zero);
        wanted = $"{wanted} for {Quantities.Format(duration)}";
        var (end, turns, unseen) = (Clock.GetTimestamp() + duration.Ticks, -1L, default(string));
        do
        {
            await SettleAsync().ConfigureAwait(false);
            if (unseen is null && turns != Station.Loop.Lockstep!.Turns)
            {
                unseen = await WaitForUnseenWorkAsync().ConfigureAwait(false);
                turns = Station.Loop.Lockstep.Turns;
            }
        }
        while (Clock.StepTowards(end));

        if (_log.Claim(matches) is { } happened)
        {
            throw Failure($"Expected {wanted}, but got: {TrafficText.Of(happened, Station)}.");
        }

        ThrowIfHandlerFailed();
        if (Station.HandlerWarnings.FirstOrDefault() is { } mistake)
        {
            throw Failure($"Expected {wanted}, but that would prove nothing: {mistake}");
        }

        if (unseen is not null)
        {
            throw Failure(
                $"Expected {wanted}, but cannot tell: {unseen}. Have it use the station's TimeProvider, replace its "
                + "I/O, or raise Patience.");
        }
    }

    internal StationAssertionException Failure(string why, Exception? cause = null)
    {
        _hasFailed = true;
        return Describe(why, cause);
    }

    private StationAssertionException Describe(string why, Exception? cause = null)
    {
        var faults = Ports.Where(port => port.Faults.Options != new FaultOptions())
            .Select(port => $"; faults on {port.Name} have seed {port.Faults.Options.Seed}");
        var traffic = _log.Recent.Select(happened =>
            FormattableString.Invariant($"\n{Clock.GetElapsedTime(0, happened.Stamp.Timestamp).TotalSeconds,10:F3} s  ")
            + TrafficText.Of(happened, Station));
        return new StationAssertionException(
            $"{why}\nSeed {Seed}{string.Concat(faults)}. The last traffic:{string.Concat(traffic)}", cause);
    }

    // Holds the clock while real work ends. Nothing signals its end, so this looks again and again.
    private async Task<string?> WaitForUnseenWorkAsync()
    {
        var began = System.Diagnostics.Stopwatch.StartNew();
        while (true)
        {
            var turns = Station.Loop.Lockstep!.Turns;
            var work = UnseenWork.Find(Station);
            if (work is not null && began.Elapsed >= Patience)
            {
                return work;
            }

            await (work is null ? Task.CompletedTask : Task.Delay(1)).ConfigureAwait(false);
            await SettleAsync().ConfigureAwait(false);
            if (work is null && turns == Station.Loop.Lockstep.Turns)
            {
                return null;
            }
        }
    }

    private static string NameOf(Type type) => type.IsGenericType ? type.GenericTypeArguments[0].Name : type.Name;

    private async Task<T?> PassTimeAsync<T>(
        TimeSpan limit, Func<T?> look, Task? alsoOn = null, bool awaitsFailure = false)
        where T : class
    {
        var end = Clock.GetTimestamp() + limit.Ticks;
        do
        {
            await SettleAsync().ConfigureAwait(false);
            if (Look() is { } found)
            {
                return found;
            }
        }
        while (Clock.StepTowards(end));

        // Shrinking fails on purpose many times, so it waits only where there is something to wait for.
        var isHasty = Run?.Kept is not null && UnseenWork.Find(Station) is null;
        using var patience = new CancellationTokenSource(isHasty ? TimeSpan.Zero : Patience);
        var givenUp = Task.Delay(Timeout.Infinite, patience.Token);
        while (true)
        {
            var (grown, isLast) = (_log.Grown, givenUp.IsCompleted);
            if (Look() is var found && (found is not null || isLast))
            {
                return found;
            }

            await Task.WhenAny(grown, givenUp, alsoOn ?? givenUp).ConfigureAwait(false);
        }

        T? Look()
        {
            var found = look();
            if (!awaitsFailure)
            {
                ThrowIfHandlerFailed();
            }

            return found;
        }
    }
}
