using Akka.Actor;
using Akka.Util;
using Capsule.Actors.Events;

namespace Capsule.Actors;

/// <summary>New settings have taken effect. Packets after this event are read by the new definitions.</summary>
/// <param name="Changed">What differs, such as <c>port radio</c> or <c>command fill</c>.</param>
/// <param name="NeedsRestart">The sections that differ too, but keep their old values until the next start.</param>
public sealed record SettingsReloaded(IReadOnlyList<string> Changed, IReadOnlyList<string> NeedsRestart)
    : StationEvent, ISurrogated
{
    internal string Summary => (Changed.Count == 0 ? "nothing changed" : $"changed: {string.Join(", ", Changed)}")
        + (NeedsRestart.Count == 0 ? "" : $"; restart the station to apply: {string.Join(", ", NeedsRestart)}");

    ISurrogate ISurrogated.ToSurrogate(ActorSystem system) => EventSurrogate.Of(this);
}

/// <summary>A request that has no event of its own was carried out.</summary>
/// <param name="Reason">What came of it, where there is something to say.</param>
/// <param name="Ref">The tag that the requester gave.</param>
public sealed record RequestDone(string? Reason = null, string? Ref = null) : StationEvent;
