using System.Runtime.InteropServices;

namespace Capsule.Actors.Transports.Serial;

/// <summary>
/// Sends signals to the thread that made it until it is disposed. A signal is the only way, without privilege, to
/// end a serial driver's wait in <c>close()</c>. Linux only.
/// </summary>
internal sealed class Interrupter : IDisposable
{
    // SIGURG is ignored by default, so it can harm nobody. It interrupts a call only while it has a handler.
    private const int SIGURG = 23;
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(2);
    private static readonly Lazy<PosixSignalRegistration> Handler =
        new(() => PosixSignalRegistration.Create((PosixSignal)SIGURG, _ => { }));

    private readonly object _gate = new();
    private readonly int _thread = Libc.gettid();
    private bool _isDisposed;

    public Interrupter(TimeSpan after) =>
        new Thread(() => Run(after)) { Name = "capsule-close", IsBackground = true }.UnsafeStart();

    public void Dispose()
    {
        lock (_gate)
        {
            _isDisposed = true;
            Monitor.Pulse(_gate);
        }
    }

    // Repeated, because a signal that comes before the wait has begun does not end it.
    private void Run(TimeSpan after)
    {
        lock (_gate)
        {
            for (var wait = after + Interval; !_isDisposed && !Monitor.Wait(_gate, wait); wait = Interval)
            {
                _ = Handler.Value;
                _ = _isDisposed ? 0 : Libc.kill(_thread, SIGURG);
            }
        }
    }
}
