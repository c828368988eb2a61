using System.Runtime.CompilerServices;

namespace Capsule.Actors.Loop;

/// <summary>Awaiting this goes on on the loop's thread, at once if it is there already.</summary>
internal readonly struct LoopHop(StationLoop loop) : INotifyCompletion
{
    public bool IsCompleted => loop.IsCurrent;

    public LoopHop GetAwaiter() => this;

    public void OnCompleted(Action continuation) => loop.Post(continuation);

    public void GetResult()
    {
    }
}
