using Capsule.Actors.Offline;

namespace Capsule.Actors;

// Feeding a station that has no devices.
public sealed partial class Station
{
    /// <summary>
    /// Plays input into a started station that was built with <see cref="StationBuilder.AsOffline"/> and a
    /// <see cref="VirtualClock"/>. It completes when the handlers have had every event. Call it once.
    /// </summary>
    /// <param name="steps">The input. It is enumerated on the thread pool, so it may read a disk.</param>
    /// <param name="speed">1 is real time. By default it goes as fast as the handlers take it.</param>
    /// <param name="cancellationToken">Ends it early.</param>
    /// <exception cref="InvalidDataException">The input has a port that this station cannot have.</exception>
    public Task PlayAsync(
        IEnumerable<InputStep> steps,
        double speed = double.PositiveInfinity,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(steps);
        if (!(speed > 0))
        {
            throw new ArgumentOutOfRangeException(nameof(speed), "The speed must be above 0.");
        }

        var player = Plan.IsOffline && _started == 1 && Time is VirtualClock clock
            ? new Player(this, clock, speed)
            : throw new InvalidOperationException(
                "This station takes no such input; call AsOffline and WithClock(new VirtualClock()), and start it.");
        return Task.Run(() => player.PlayAsync(steps, cancellationToken), cancellationToken);
    }

    internal void Redefine(StoredDefinitions definitions) => Apply(definitions.AddTo(Plan));
}
