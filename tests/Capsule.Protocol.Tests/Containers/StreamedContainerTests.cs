namespace Capsule.Protocol.Tests.Containers;

public sealed class StreamedContainerTests
{
    [Theory]
    [InlineData(ContainerEncoding.Ascii)]
    [InlineData(ContainerEncoding.Base64)]
    [InlineData(ContainerEncoding.Cbor)]
    public void A_stream_gives_what_the_whole_file_gives_also_when_damaged(ContainerEncoding encoding)
    {
        // Several pieces long. Small numbers are ASCII, and CBOR items too.
        var random = new Random(24);
        var payload = random.GetItems<byte>([0, 1, 10, 23], 150_001);
        var whole = encoding switch
        {
            ContainerEncoding.Ascii => CapsuleContainer.FromAscii([new("a", "b")], payload),
            ContainerEncoding.Base64 => CapsuleContainer.FromBytes([1, 2], payload),
            _ => CapsuleContainer.FromCbor(new byte[] { 1, 2 }, payload),
        };
        var (file, badText) = (whole.ToArray(), whole.StoredPayload.ToArray());
        badText[100_000] = 0xFF;
        byte[][] files =
        [
            file, file[..10], file[..25], file[..^1], [.. file[..^9], 0xFF, .. file[^8..]],
            CapsuleContainer.Serialize(encoding, whole.StoredHeader.Span, badText),
        ];

        Assert.All(files, each => Assert.Equal(
            Outcome(() => CapsuleContainer.Parse(each).Payload.ToArray()),
            Outcome(() => [.. new StreamedContainer(new MemoryStream(each)).ReadPayload().SelectMany(p => p.ToArray())])));
    }

    private static string Outcome(Func<byte[]> read)
    {
        try
        {
            return Convert.ToHexString(read());
        }
        catch (ContainerException fault)
        {
            return $"{fault.Error} {fault.Offset}: {fault.Message}";
        }
    }
}
