namespace Capsule.Actors;

/// <summary>How a JSON request ended.</summary>
public enum RequestOutcome
{
    /// <summary>It was carried out.</summary>
    Succeeded,

    /// <summary>It was understood, but refused, cancelled, or not verified.</summary>
    Failed,

    /// <summary>It could not be read, and nothing was done.</summary>
    Malformed,
}

/// <summary>The end of a JSON request.</summary>
/// <param name="Outcome">How it ended.</param>
/// <param name="Event">Its final event, which says why. It is published too.</param>
public sealed record RequestResult(RequestOutcome Outcome, StationEvent Event);
