using Capsule.Actors.Events;
using Capsule.Actors.Loop;
using Capsule.Actors.Timing;

namespace Capsule.Actors.Commands;

/// <summary>One request for a command, which is told of each step.</summary>
internal sealed class Requester(
    long number, CommandRequest request, RequestTime time, StationLoop loop, EventHub events)
{
    public CommandRequest Request => request;

    public RequestTime Time => time;

    /// <summary>The arguments as they were given, until there is a frame to read them from.</summary>
    public IReadOnlyDictionary<string, string> Values { get; set; } = CommandValues.AsGiven(request.Values);

    public TaskCompletionSource<CommandProgressed>? Outcome { get; init; }

    /// <summary>Whether a frame of it has left, or may have.</summary>
    public bool MayHaveLeft { get; set; }

    /// <summary>The fields of the packet that answered it.</summary>
    public IReadOnlyDictionary<string, string>? Reply { get; set; }

    public CommandProgressed Tell(CommandState state, string? reason, bool isFinal)
    {
        var step = new CommandProgressed(request.Name, state, reason, request.Ref)
        {
            IsFinal = isFinal,
            Request = number,
            Values = Values,
            Reply = Reply,
            IsPeriodic = request.IsPeriodic,
            By = request.By,
            Port = request.Port,
            Stamp = loop.Now,
        };
        events.Publish(step);
        if (isFinal)
        {
            Outcome?.SetResult(step);
        }

        return step;
    }
}
