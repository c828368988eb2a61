using Capsule.Actors.Recording.Format;
using Capsule.Actors.Recording.Mcap;

namespace Capsule.Actors.Tests.Recording;

public sealed class ChunkBuffersTests
{
    private static readonly McapChannel Channel = new RecordedChannel(ChannelKind.Station).ToMcap();

    [Fact]
    public void A_file_that_was_given_up_leaves_nothing_in_the_next()
    {
        var buffers = new ChunkBuffers();
        using (var givenUp = new McapWriter(new MemoryStream(), "test", buffers))
        {
            givenUp.Add(Channel, default, "written"u8);
            givenUp.FlushChunk();
            givenUp.Add(Channel, default, "never written"u8);
        }

        Assert.Equal(FileFrom(new ChunkBuffers()), FileFrom(buffers));
    }

    [Theory]
    [InlineData(64 << 10, false)]
    [InlineData(4 << 20, true)]
    public void The_next_file_has_the_same_room_unless_that_is_large(int length, bool growsAgain)
    {
        var buffer = new RecordBuffer();
        var before = buffer.Take(length);

        Assert.Equal(growsAgain, !buffer.Reset().Take(length).Overlaps(before));
    }

    private static byte[] FileFrom(ChunkBuffers buffers)
    {
        using var stream = new MemoryStream();
        using var writer = new McapWriter(stream, "test", buffers);
        writer.Add(Channel, default, "{}"u8);
        writer.Finish();
        return stream.ToArray();
    }
}
