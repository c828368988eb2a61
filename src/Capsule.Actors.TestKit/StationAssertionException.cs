using Xunit.Sdk;

namespace Capsule.Actors.TestKit;

/// <summary>An expectation was not met. The message says why, and gives the seed and the last traffic.</summary>
public sealed class StationAssertionException : XunitException
{
    private readonly string? _earlierStack;

    internal StationAssertionException(string message, Exception? cause = null, string? earlierStack = null)
        : base(message, cause) => _earlierStack = earlierStack;

    /// <inheritdoc/>
    public override string? StackTrace =>
        _earlierStack is null ? base.StackTrace : $"{_earlierStack}\n{base.StackTrace}";
}
