using Capsule.Protocol;

namespace Capsule.Benchmarks;

internal sealed class DecoderBenchmark : IBenchmark
{
    private const int ReadSize = 4096;

    private long _seen;

    public string Name => "decoder";

    public Task RunAsync(Report report)
    {
        Measure(report, "32-byte payloads", _ => 32);
        Measure(report, "200-byte payloads", _ => 200);
        Measure(report, "payloads of 0 to 255 bytes", random => random.Next(256));
        return Task.CompletedTask;
    }

    private void Measure(Report report, string what, Func<Random, int> length)
    {
        var random = new Random(1);
        byte[] stream = [.. Enumerable.Range(0, 2000).SelectMany(_ =>
            FrameEncoder.Encode(1, [.. Enumerable.Range(0, length(random)).Select(_ => (byte)random.Next(256))]))];
        var reads = stream.Chunk(ReadSize).ToArray();
        Action<ReadOnlySpan<byte>> ours = new FrameDecoder(OnFrame).Feed, plain = new ByteAtATime(OnFrame).Feed;
        Func<long>[] work = [() => Feed(reads, ours), () => Feed(reads, plain)];
        if (work[0]() != work[1]())
        {
            throw new InvalidOperationException("The decoders disagree.");
        }

        var costs = Micro.Compare(work);
        report.Figure($"{what}: FrameDecoder", stream.Length / costs[0].Nanoseconds * 1000, "MB/s");
        report.AtLeast(
            "  against a byte-at-a-time state machine", costs[1].Nanoseconds / costs[0].Nanoseconds, 5, "times");
        report.AtMost("  allocated", costs[0].Bytes, 0, "bytes");
    }

    private long Feed(byte[][] reads, Action<ReadOnlySpan<byte>> feed)
    {
        _seen = 0;
        foreach (var read in reads)
        {
            feed(read);
        }

        return _seen;
    }

    private void OnFrame(byte id, ReadOnlySpan<byte> payload) => _seen += id + payload.Length;

    /// <summary>The usual decoder, which takes each byte through a switch.</summary>
    private sealed class ByteAtATime(FrameCallback onFrame)
    {
        private readonly byte[] _payload = new byte[FrameEncoder.MaxPayloadLength];
        private State _state;
        private byte _id, _length, _count, _sum;

        private enum State { First, Second, Id, Length, Payload, Checksum }

        public void Feed(ReadOnlySpan<byte> bytes)
        {
            foreach (var value in bytes)
            {
                switch (_state)
                {
                    case State.First:
                        _state = value == 0xFF ? State.Second : State.First;
                        break;
                    case State.Second:
                        _state = value == 0xFA ? State.Id : State.First;
                        break;
                    case State.Id:
                        (_id, _state) = (value, State.Length);
                        break;
                    case State.Length:
                        (_length, _count, _sum, _state) = (value, 0, 0, value == 0 ? State.Checksum : State.Payload);
                        break;
                    case State.Payload:
                        _payload[_count++] = value;
                        _sum += value;
                        _state = _count == _length ? State.Checksum : State.Payload;
                        break;
                    default:
                        _state = State.First;
                        if (value == _sum)
                        {
                            onFrame(_id, _payload.AsSpan(0, _length));
                        }

                        break;
                }
            }
        }
    }
}
