using Akka.Actor;
using Capsule.Actors.Loop;

namespace Capsule.Actors.Supervision;

internal static class Deciders
{
    /// <summary>Asks a user's decider. Without one, or if it throws itself, the usual directive holds.</summary>
    public static Directive Decide(
        this Func<Exception, Directive>? decider, Exception error, Directive usual, string culprit)
    {
        using var call = new UserCallback(culprit);
        try
        {
            return decider?.Invoke(error) ?? usual;
        }
        catch (Exception)
        {
            return usual;
        }
    }
}
