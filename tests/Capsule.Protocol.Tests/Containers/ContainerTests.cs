using System.Text;
using System.Text.Json;
using CsCheck;

namespace Capsule.Protocol.Tests.Containers;

public sealed class ContainerTests
{
    private static readonly List<JsonElement> Vectors = [.. TestData.JsonLines("vectors/container.jsonl")];

    [Fact]
    public void Every_file_reads_as_its_value() => Each(["roundtrip", "read"], vector =>
    {
        var (container, value) = (Parse(vector), vector.GetProperty("value"));
        Assert.Equal(value.GetProperty("version").GetUInt16(), container.Version);
        Assert.Equal(Get(value, "encoding")[0] - 'A', (int)container.Encoding);
        Assert.Equal(Hex(value, "header_hex"), container.Header.ToArray());
        Assert.Equal(Hex(value, "payload_hex"), container.Payload.ToArray());
        Assert.Equal(Fields(value), container.Fields);
    });

    [Fact]
    public void Every_value_is_written_as_its_file() => Each(["roundtrip", "write"], vector =>
    {
        // The one difference: a line feed in a value would read back as another field.
        if (Get(vector, "name") == "write/quirk_lf_in_value")
            Assert.Equal(ContainerError.InvalidAsciiHeader, FaultOf(() => Build(vector)).Error);
        else
            Assert.Equal(Hex(vector, "hex"), Build(vector).ToArray());
    });

    [Fact]
    public void Every_fault_is_reported_as_its_error() => Each(["error", "write_error"], vector =>
    {
        var fault = FaultOf(() => Get(vector, "check") == "error" ? Parse(vector) : Build(vector));
        Assert.Equal(
            (Get(vector, "error"), Get(vector, "block"), Get(vector, "offset") ?? ""),
            ($"{fault.Error}", fault.Block?.ToString().ToLowerInvariant(), $"{fault.Offset}"));
    });

    [Theory]
    [InlineData("E0")]
    [InlineData("F3")]
    [InlineData("F814")]
    [InlineData("F8FF")]
    [InlineData("1F")]
    [InlineData("DF00")]
    [InlineData("C1")]
    [InlineData("9FC1FF")]
    [InlineData("81C1")]
    [InlineData("BF01FF")]
    [InlineData("7F7F6161FFFF")]
    [InlineData("5F5F4161FFFF")]
    [InlineData("9BFFFFFFFFFFFFFFFF")]
    [InlineData("BB7FFFFFFFFFFFFFFF")]
    [InlineData("7B7FFFFFFFFFFFFFFF")]
    [InlineData("5A7FFFFFFF")]
    [InlineData("5F5A7FFFFFFF")]
    public void Cbor_outside_the_format_is_refused(string hex) => Assert.Equal(
        ContainerError.InvalidCbor, FaultOf(() => CapsuleContainer.FromCbor(default, Convert.FromHexString(hex))).Error);

    [Fact]
    public void A_fault_in_the_prelude_carries_both_numbers()
    {
        var crc = FaultOf(() => CapsuleContainer.Parse("CAPSULE0001A000000000001123456789"u8.ToArray()));
        var length = FaultOf(() => CapsuleContainer.Parse("CAPSULE0001A001000000000abc"u8.ToArray()));

        Assert.Equal((1u, 0xCBF43926u, 16u, 3u), (crc.Declared, crc.Actual, length.Declared, length.Actual));
    }

    [Fact]
    public void Mutated_files_give_an_error_or_a_container_that_comes_back()
    {
        var (random, parsed) = (new Random(24), 0);
        var files = Vectors.Select(vector => Hex(vector, "hex")).Where(file => file.Length is > 24 and < 999).ToList();
        for (var i = 0; i < 200_000; i++)
        {
            // Most damage goes behind the prelude, where the decoders are.
            var (file, kept) = (files[i % files.Count], random.Next(5) == 0 ? 0 : 24);
            var donor = files[random.Next(files.Count)][24..];
            byte[] bytes = [.. file[..kept], .. Mutation.Of(file[kept..], donor, random)];
            CapsuleContainer container = null;
            if (Record.Exception(() => container = CapsuleContainer.Parse(bytes, verifyCrc: false)) is { } fault)
            {
                Assert.True(fault is ContainerException, $"{Convert.ToHexString(bytes)}: {fault}");
                continue;
            }

            parsed++;
            Assert.Equal(container.Payload.ToArray(), CapsuleContainer.Parse(container.ToArray()).Payload.ToArray());
        }

        // Both outcomes must be common, or the mutations prove little.
        Assert.InRange(parsed, 6_000, 180_000);
    }

    [Fact]
    public void A_capture_sealed_in_any_pieces_opens_as_its_bytes() => Seeded.Check(
        Gen.Byte.Array[0, 9000].Array[0, 5],
        pieces =>
        {
            using var file = new MemoryStream();
            var seal = new CaptureSeal(file, "pad/\"ü\"");
            foreach (var piece in pieces) seal.Append(piece);
            FaultOf(() => CapsuleContainer.Parse(file.ToArray()));
            seal.Complete();

            var container = CapsuleContainer.Parse(file.ToArray());
            var atOnce = CapsuleContainer.FromBytes(container.Header.Span, [.. pieces.SelectMany(each => each)]);
            Assert.Equal("pad/\"ü\"", CaptureSeal.PortOf(container));
            Assert.Equal(atOnce.ToArray(), file.ToArray());
        },
        count: 40);

    [Theory]
    [InlineData("")]
    [InlineData("[1]")]
    [InlineData("""{"dialect":"other","port":"x"}""")]
    public void Another_container_names_no_port(string header) =>
        Assert.Null(CaptureSeal.PortOf(CapsuleContainer.FromBytes(Encoding.UTF8.GetBytes(header), [])));

    private static void Each(string[] checks, Action<JsonElement> assert)
    {
        var vectors = Vectors.Where(each => checks.Contains(Get(each, "check")))
            .ToDictionary(each => Get(each, "name"));
        Assert.True(vectors.Count > 5);
        Assert.All(vectors.Keys, name => assert(vectors[name]));
    }

    private static ContainerException FaultOf(Func<object> act) => Assert.Throws<ContainerException>(act);

    private static string Get(JsonElement json, string key) =>
        json.TryGetProperty(key, out var value) ? value.ToString() : null;

    private static byte[] Hex(JsonElement json, string key) => Convert.FromHexString(Get(json, key) ?? "");

    private static List<KeyValuePair<string, string>> Fields(JsonElement value) => Get(value, "encoding") == "A"
        ? [.. value.GetProperty("fields").EnumerateArray().Select(kv => KeyValuePair.Create($"{kv[0]}", $"{kv[1]}"))]
        : null;

    private static CapsuleContainer Parse(JsonElement vector) => CapsuleContainer.Parse(
        Hex(vector, "hex"), Get(vector, "verify_crc") != "False", Get(vector, "validate_encoding") != "False");

    private static CapsuleContainer Build(JsonElement vector)
    {
        var value = vector.GetProperty("value");
        var (header, payload) = (Hex(value, "header_hex"), Hex(value, "payload_hex"));
        var version = value.GetProperty("version").GetUInt16();
        return Get(value, "encoding") switch
        {
            "A" => CapsuleContainer.FromAscii(Fields(value), payload, version),
            "B" => CapsuleContainer.FromBytes(header, payload, version),
            _ => CapsuleContainer.FromCbor(header, payload, version),
        };
    }
}
