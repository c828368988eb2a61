namespace Capsule.Actors.Loop;

/// <summary>How a loop sleeps while it has nothing to do.</summary>
internal interface IWaiter : IDisposable
{
    /// <summary>Sleeps until woken, or for so many milliseconds; -1 is for ever.</summary>
    void Wait(int milliseconds);

    /// <summary>
    /// Hands over one thing that became ready during the last wait, or returns false when none is left.
    /// </summary>
    bool DeliverNext();

    /// <summary>Ends the current wait, or the next. Any thread may call it.</summary>
    void Wake();
}

/// <summary>For loops that watch no files.</summary>
internal sealed class PlainWaiter : IWaiter
{
    // No spinning: it costs more than it saves between packets that come milliseconds apart.
    private readonly ManualResetEventSlim _woken = new(initialState: false, spinCount: 0);

    public void Wait(int milliseconds)
    {
        _woken.Wait(milliseconds);
        _woken.Reset();
    }

    public bool DeliverNext() => false;

    public void Wake() => _woken.Set();

    // The event holds no handle, and a late Wake must stay harmless.
    public void Dispose()
    {
    }
}
