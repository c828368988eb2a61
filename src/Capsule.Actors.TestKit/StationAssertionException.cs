using Xunit.Sdk;

namespace Capsule.Actors.TestKit;

/// <summary>An expectation was not met. The message says why, and gives the seed and the last traffic.</summary>
public sealed class StationAssertionException : XunitException
{
    internal StationAssertionException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}
