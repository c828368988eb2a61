using System.Runtime.CompilerServices;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Capsule.Benchmarks;

/// <summary>
/// The generated reader of the sample <c>flight_t</c> against shifts and masks written for it by hand.
/// </summary>
internal sealed class LayoutBenchmark : IBenchmark
{
    private const int Packets = 1024, Size = 13;

    public string Name => "layout";

    public Task RunAsync(Report report)
    {
        var bytes = new byte[Packets * Size];
        new Random(1).NextBytes(bytes);
        if (Generated(bytes) != Plain(bytes)) throw new InvalidOperationException("The two readers disagree.");

        var costs = Micro.Compare(() => Generated(bytes), () => Plain(bytes));
        report.Figure("generated code reads flight_t", costs[0].Nanoseconds / Packets, "ns");
        report.Figure("plain shifts and masks", costs[1].Nanoseconds / Packets, "ns");
        report.AtMost("generated against plain", costs[0].Nanoseconds / costs[1].Nanoseconds, 2, "times");
        report.AtMost("allocated by a read", costs[0].Bytes / Packets, 0, "bytes");
        return Task.CompletedTask;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static long Generated(ReadOnlySpan<byte> bytes)
    {
        var sum = 0L;
        for (var at = 0; at < bytes.Length; at += Size)
        {
            Launch.Flight.TryRead(bytes.Slice(at, Size), out var f);
            sum += f.Seq + f.Lon + f.Lat + f.Altitude + f.Climb + f.Tank + f.Skin + f.Valves + f.State;
        }

        return sum;
    }

    // Two overlapping loads hold every field: bits 0 to 63, and bits 40 to 103.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static long Plain(ReadOnlySpan<byte> bytes)
    {
        var sum = 0L;
        for (var at = 0; at < bytes.Length; at += Size)
        {
            var payload = bytes.Slice(at, Size);
            var (low, high) = (ReadInt64LittleEndian(payload), ReadInt64LittleEndian(payload[5..]));
            sum += (low & 0x3FFFF) + (low << 25 >> 43) + (low << 5 >> 44) + ((high >> 19) & 0x7FF) + (high << 24 >> 54)
                + ((high >> 40) & 0x3FF) + (high << 7 >> 57) + ((high >> 57) & 3) + ((high >> 59) & 7);
        }

        return sum;
    }
}
