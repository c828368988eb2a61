using System.Runtime.CompilerServices;
using Capsule.Actors.Transports;
using Capsule.Protocol;

namespace Capsule.Actors.Tests.Packets;

public sealed partial class GeneratedPacketTests
{
    private static readonly Status Sample = new(0x123, Phase.Boost, -3, new(1.5f, -2));

    internal enum Phase : byte { Idle, Boost }

    [Fact]
    public void Bit_fields_and_nested_types_lie_as_in_C()
    {
        Assert.Equal("23b10000c03ffeff", Hex(Sample));
        Assert.True(Status.TryRead(PacketBytes.Of(Sample), out var read) && read == Sample);
        Assert.False(Status.TryRead(new byte[9], out _));
    }

    [Fact]
    public void Big_endian_fills_bytes_from_the_top()
    {
        Assert.Equal("123405060708c3a900", Hex(new Network(1, 0x234, [0x0506, 0x0708], "é")));
        Assert.True(Network.TryRead(Convert.FromHexString("123405060708c3a900"), out var read));
        Assert.Equal((1, 0x234, 0x0708, "é"), (read.Kind, read.Length, read.Words[1], read.Name));
    }

    [Fact]
    public void A_value_that_does_not_fit_is_refused_by_name()
    {
        Assert.Equal("Seq", Refused(Sample with { Seq = 1 << 12 }));
        Assert.Equal("Trim", Refused(Sample with { Trim = -5 }));
        Assert.Equal("Words", Refused(new Network(1, 2, [3], "")));
        Assert.Equal("Name", Refused(new Network(1, 2, [3, 4], "éé")));
    }

    [Fact]
    public void A_union_takes_one_member_or_several_that_agree()
    {
        Assert.Equal("0700", Hex(new Either(Low: 7)));
        Assert.Equal("0201", Hex(new Either(Word: 0x0102, Low: 2)));
        Assert.Equal("Word", Refused(new Either(Word: 0x0102, Low: 5)));
    }

    [Fact]
    public void Reading_and_writing_allocate_nothing()
    {
        var bytes = new byte[16];
        RoundTrip();
        var before = Allocated.OnThisThread;
        RoundTrip();

        Assert.Equal(before, Allocated.OnThisThread);

        void RoundTrip()
        {
            Batch.TryRead(bytes, out var batch);
            batch.Write(bytes);
        }
    }

    [Fact]
    public async Task A_station_receives_sends_and_names_the_fields_of_a_generated_type()
    {
        var (device, written) = (new MemoryDevice(), new TaskCompletionSource<byte[]>());
        device.Written += written.SetResult;
        await using var station = await new StationBuilder().AddPort("radio", device).AddPacket<Status>().StartAsync();
        await station.WaitUntilOpenAsync("radio");

        Assert.Equal(SendState.Sent, (await station.SendAsync("radio", Sample)).State);
        device.EmitBytes(await written.Task);
        await station.Consumers.SettleAsync();

        var status = station.StatusOf("Status");
        Assert.Equal(Sample, Assert.IsType<PacketReceived<Status>>(status.Latest).Packet);
        Assert.Equal<object>(["Boost", -2L], [status["Phase"], status["Wind.Heading"]]);
    }

    private static string Hex<T>(T packet)
        where T : IPacket<T> => Convert.ToHexStringLower(PacketBytes.Of(packet));

    private static string Refused<T>(T packet)
        where T : IPacket<T> => Assert.Throws<ArgumentOutOfRangeException>(() => packet.Write(new byte[255])).ParamName;

    internal readonly record struct Wind(float Speed, short Heading);

    [Packet(1)]
    internal readonly partial record struct Status(
        [Bits(12)] ushort Seq, [Bits(1)] Phase Phase, [Bits(3)] sbyte Trim, Wind Wind);

    [Packet(2, BigEndian = true)]
    internal sealed partial record Network(
        [Bits(4)] byte Kind, [Bits(12)] ushort Length, [Count(2)] ushort[] Words, [Count(3)] string Name);

    [Packet(3)]
    internal readonly partial record struct Either(ushort Word = 0, [Offset(0)] byte Low = 0);

    [Packet(4)]
    internal readonly partial record struct Batch(Pair Items);

    [InlineArray(2)]
    internal struct Pair
    {
        private Status _first;
    }
}
