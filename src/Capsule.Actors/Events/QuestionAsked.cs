using Capsule.Actors.Queues;

namespace Capsule.Actors;

/// <summary>
/// A line is being written whose answer nothing else identifies, so the port's next lines are read as that answer.
/// A recording keeps this, and its replay then reads them alike.
/// </summary>
/// <param name="Port">The name of the port.</param>
/// <param name="Text">The question.</param>
/// <param name="Reply">The packet that answers it, or <see langword="null"/> if any line does.</param>
/// <param name="Timeout">How long an answer is waited for.</param>
public sealed record QuestionAsked(string Port, string Text, string? Reply, TimeSpan Timeout) : PortEvent(Port)
{
    /// <inheritdoc/>
    public override QueuePriority Priority => QueuePriority.Low;
}
