using Akka.Actor;
using Akka.Configuration;
using Akka.Dispatch;
using Akka.Event;

namespace Capsule.Actors.TestKit;

/// <summary>Akka's scheduler on the virtual clock. Actors' timers and receive timeouts use it.</summary>
internal sealed class VirtualScheduler(Config config, ILoggingAdapter log) : SchedulerBase(config, log), IDisposable
{
    private static readonly TimeSpan Once = Timeout.InfiniteTimeSpan;

    public VirtualClock Clock { get; } = VirtualSystem.ClockOf(config);

    /// <summary>Is told of a scheduled action that throws.</summary>
    public Action<Exception>? OnFailure { get; set; }

    public override TimeSpan MonotonicClock => Clock.Elapsed;

    public override TimeSpan HighResMonotonicClock => Clock.Elapsed;

    protected override DateTimeOffset TimeNow => Clock.GetUtcNow();

    /// <summary>Akka calls this as its system ends.</summary>
    public void Dispose() => VirtualSystem.Release(Clock);

    protected override void InternalScheduleTellOnce(
        TimeSpan delay, ICanTell receiver, object message, IActorRef sender, ICancelable cancelable) =>
        Schedule(delay, Once, () => receiver.Tell(message, sender), cancelable);

    protected override void InternalScheduleTellRepeatedly(
        TimeSpan initialDelay,
        TimeSpan interval,
        ICanTell receiver,
        object message,
        IActorRef sender,
        ICancelable cancelable) => Schedule(initialDelay, interval, () => receiver.Tell(message, sender), cancelable);

    protected override void InternalScheduleOnce(TimeSpan delay, Action action, ICancelable cancelable) =>
        Schedule(delay, Once, action, cancelable);

    protected override void InternalScheduleOnce(TimeSpan delay, IRunnable action, ICancelable cancelable) =>
        Schedule(delay, Once, action.Run, cancelable);

    protected override void InternalScheduleRepeatedly(
        TimeSpan initialDelay, TimeSpan interval, Action action, ICancelable cancelable) =>
        Schedule(initialDelay, interval, action, cancelable);

    protected override void InternalScheduleRepeatedly(
        TimeSpan initialDelay, TimeSpan interval, IRunnable action, ICancelable cancelable) =>
        Schedule(initialDelay, interval, action.Run, cancelable);

    private void Schedule(TimeSpan delay, TimeSpan interval, Action action, ICancelable? cancelable)
    {
        var timer = Clock.CreateTimer(() => Clock.Loop!.Lockstep!.Post(action, () =>
        {
            try
            {
                (cancelable is { IsCancellationRequested: true } ? null : action)?.Invoke();
            }
            catch (Exception error) when (OnFailure is { } report)
            {
                report(error);
            }
        }));
        timer.Change(delay, interval);
        cancelable?.Token.Register(timer.Dispose);
    }
}
