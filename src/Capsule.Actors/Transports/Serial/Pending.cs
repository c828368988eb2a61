using System.Threading.Tasks.Sources;

namespace Capsule.Actors.Transports.Serial;

/// <summary>
/// One operation at a time, awaited without allocating. Whoever awaits it goes on where it is completed.
/// </summary>
internal sealed class Pending<T> : IValueTaskSource<T>, IValueTaskSource
{
    private ManualResetValueTaskSourceCore<T> _core;

    /// <summary>Begins the next operation, and returns the token for its <see cref="ValueTask"/>.</summary>
    public short Begin()
    {
        _core.Reset();
        return _core.Version;
    }

    public void Complete(T result, Exception? failure)
    {
        if (failure is null)
        {
            _core.SetResult(result);
        }
        else
        {
            _core.SetException(failure);
        }
    }

    public T GetResult(short token) => _core.GetResult(token);

    void IValueTaskSource.GetResult(short token) => _core.GetResult(token);

    public ValueTaskSourceStatus GetStatus(short token) => _core.GetStatus(token);

    public void OnCompleted(
        Action<object?> continuation, object? state, short token, ValueTaskSourceOnCompletedFlags flags) =>
        _core.OnCompleted(continuation, state, token, flags);
}
