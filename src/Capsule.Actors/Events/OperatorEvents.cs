namespace Capsule.Actors;

/// <summary>Someone has seen the alarms of a field, of a packet, or all of them.</summary>
/// <param name="Name"><c>packet.field</c>, <c>packet</c> or <c>*</c>.</param>
/// <param name="By">Who, if known.</param>
public sealed record AlarmsAcknowledged(string Name, string? By = null) : StationEvent;

/// <summary>The sums, extremes and means of a field, of a packet or of all begin afresh at the next packet.</summary>
/// <param name="Name"><c>packet.field</c>, <c>packet</c> or <c>*</c>.</param>
/// <param name="By">Who asked, if known.</param>
public sealed record ValuesReset(string Name, string? By = null) : StationEvent;
