using Capsule.Actors.Transports;
using Capsule.Protocol;

namespace Feature;

/// <summary>A pretend rocket that hops to 100 m again and again, and sends its altitude at a fixed period.</summary>
internal sealed class HopDevice(TimeSpan period) : ITransportFactory
{
    public string Description => "a pretend hop";

    public ITransport Create(TransportContext context) => new Connection(new PeriodicTimer(period, context.Time));

    private sealed class Connection(PeriodicTimer timer) : ITransport
    {
        private int _step;

        public string Refusal => "a pretend hop takes no commands";

        public ValueTask OpenAsync(CancellationToken cancellationToken) => ValueTask.CompletedTask;

        public async ValueTask<TransportRead> ReadAsync(Memory<byte> buffer)
        {
            // Disposing the timer ends the wait, as a transport must end a pending read.
            ObjectDisposedException.ThrowIf(!await timer.WaitForNextTickAsync(), this);
            _step = (_step + 1) % 20;
            var frame = FrameEncoder.Encode(1, [(byte)(_step * (20 - _step))]);
            frame.CopyTo(buffer);
            return new TransportRead(frame.Length);
        }

        public ValueTask WriteAsync(ReadOnlyMemory<byte> frame) => throw new NotSupportedException(Refusal);

        public ValueTask DisposeAsync()
        {
            timer.Dispose();
            return ValueTask.CompletedTask;
        }
    }
}
