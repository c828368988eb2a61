using Akka.Actor;
using Capsule.Actors.Loop;

namespace Capsule.Actors.TestKit;

/// <summary>Finds an actor that is busy with something that the virtual clock does not drive.</summary>
internal static class UnseenWork
{
    /// <summary>What it is doing, or null if there is none. Call it on a settled station.</summary>
    public static string? Find(Station station)
    {
        var stuck = station.Loop.Lockstep!.Stuck;
        return CellsUnder(((ExtendedActorSystem)station.System).Guardian)
            .Select(cell =>
                stuck.Contains(cell.Mailbox) ? $"{NameOf(cell)} is blocked"
                : cell.TaskScheduler.CurrentMessage is not null && !Lockstep.WaitsForClock(cell.Mailbox!)
                    ? $"{NameOf(cell)} awaits something other than the station or its clock"
                : null)
            .FirstOrDefault(found => found is not null) ?? (stuck.Count > 0 ? "a callback is blocked" : null);
    }

    private static string NameOf(ActorCell cell) => cell.Self.Path.Elements is ["user", "capsule", "handlers", var name]
        ? $"handler {Uri.UnescapeDataString(name)}"
        : $"actor {cell.Self.Path.ToStringWithoutAddress()}";

    private static IEnumerable<ActorCell> CellsUnder(IActorRef actor) =>
        actor is ActorRefWithCell { Underlying: ActorCell cell } parent
        && actor.Path.Elements is not ["user", "capsule", "ports"]
            ? parent.Children.SelectMany(CellsUnder).Prepend(cell)
            : [];
}
