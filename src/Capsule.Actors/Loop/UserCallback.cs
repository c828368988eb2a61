using System.Diagnostics;

namespace Capsule.Actors.Loop;

/// <summary>
/// Times a call into a user's code on the station's thread, where blocking stops every port. Dispose it after the call.
/// </summary>
/// <param name="culprit">What is called, in words for the warning.</param>
internal readonly struct UserCallback(string culprit) : IDisposable
{
    public static readonly TimeSpan Slow = TimeSpan.FromMilliseconds(100);

    private readonly long _began = Stopwatch.GetTimestamp();

    public void Dispose()
    {
        if (Stopwatch.GetElapsedTime(_began) is var took && took >= Slow)
        {
            StationLoop.Current?.ReportBlocked(culprit, took);
        }
    }
}
