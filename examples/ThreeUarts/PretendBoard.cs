using Capsule.Actors;
using Capsule.Actors.Transports;
using Capsule.Protocol;

namespace ThreeUarts;

/// <summary>Plays the firmware at the far end of one port.</summary>
internal sealed class PretendBoard(string port)
{
    public MemoryDevice Device { get; } = new();

    /// <summary>Sends a block, and tells whether the same frame came back.</summary>
    public async Task<bool> PingAsync(Station station)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(30));
        var answer = new TaskCompletionSource<byte[]>(TaskCreationOptions.RunContinuationsAsynchronously);
        Device.Written += written => answer.TrySetResult(written);
        await station.WaitUntilOpenAsync(port, patience.Token);

        // The digit of the port's name makes each board's block its own.
        var frame = FrameEncoder.Encode(
            Block.PacketId, [.. Enumerable.Range(port[^1], Block.Length).Select(n => (byte)n)]);
        Device.EmitBytes(frame);

        var same = (await answer.Task.WaitAsync(patience.Token)).SequenceEqual(frame);
        Console.WriteLine($"{port}: {Block.Length} bytes came back {(same ? "unchanged" : "changed")}");
        return same;
    }
}
