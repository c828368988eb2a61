namespace Capsule.Actors;

/// <summary>An alarm that nobody has acknowledged. It stays when the value is good again.</summary>
/// <param name="Packet">The packet's name.</param>
/// <param name="Field">The field's path, or <see langword="null"/> when the packet went stale.</param>
/// <param name="State">The worst state that it has had.</param>
/// <param name="Worst">The value that lay furthest outside the limits.</param>
/// <param name="Since">When it was first raised.</param>
/// <param name="Count">How often it has been raised.</param>
public sealed record UnacknowledgedAlarm(
    string Packet, string? Field, AlarmState State, double? Worst, DateTimeOffset Since, long Count);
