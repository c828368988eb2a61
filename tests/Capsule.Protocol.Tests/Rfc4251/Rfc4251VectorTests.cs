using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Text.Json;

namespace Capsule.Protocol.Tests.Rfc4251;

public sealed class Rfc4251VectorTests
{
    private static readonly List<JsonElement> Vectors = [.. TestData.JsonLines("vectors/rfc4251.jsonl")];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Every_value_is_written_as_its_vector_or_refused(bool toBuffer)
    {
        var vectors = Vectors.Where(each => Get(each, "check") is "roundtrip" or "write" or "write_error").ToList();
        Assert.True(vectors.Count > 45);
        Assert.All(vectors, vector =>
            Assert.Equal(Get(vector, "error") ?? Get(vector, "hex"), Write(vector, toBuffer)));
    }

    [Fact]
    public void Every_vector_reads_as_its_value_or_its_error()
    {
        var vectors = Vectors.Where(vector => Get(vector, "check") is "roundtrip" or "read" or "error").ToList();
        Assert.True(vectors.Count > 65);
        Assert.All(vectors, vector =>
        {
            // docs/rfc4251.md gives the reasons for these two differences.
            var expected = Get(vector, "name") switch
            {
                "prefixed/quirk_unread_inner@0.3.0" => "TrailingData",
                "mpint/quirk_extra_ff" => "MpintEncoding",
                _ => Get(vector, "error") ?? Get(vector, "value"),
            };
            Assert.Equal(expected, Read(vector, Bytes(vector)).Result);
        });
    }

    [Fact]
    public void Mutated_input_gives_a_value_or_an_error()
    {
        var random = new Random(4251);
        var inputs = Vectors.Where(vector => Get(vector, "hex") is not null).ToList();

        var errors = inputs.SelectMany(vector => Enumerable.Range(0, 300).Select(_ =>
            Read(vector, Mutation.Of(Bytes(vector), Bytes(inputs[random.Next(inputs.Count)]), random)).Error));

        Assert.Equal(Enum.GetValues<Rfc4251Error>(), errors.Distinct().Order());
    }

    private static byte[] Bytes(JsonElement vector) => Convert.FromHexString(Get(vector, "hex"));

    private static string Get(JsonElement vector, string key) =>
        !vector.TryGetProperty(key, out var value) ? null
        : value.ValueKind == JsonValueKind.Array ? string.Join('|', value.EnumerateArray())
        : value.ToString();

    private static string TypeOf(JsonElement vector) =>
        Get(vector, "name") == "fixed/4@0.2.0" ? "prefixed byte[4]" : Get(vector, "type");

    private static string Write(JsonElement vector, bool toBuffer)
    {
        var (room, buffer) = (new byte[256], new ArrayBufferWriter<byte>(initialCapacity: 1));
        var writer = toBuffer ? new Rfc4251Writer(buffer) : new Rfc4251Writer(room);
        var text = Get(vector, "value");
        string[] items = text == "" ? [] : text.Split('|');
        BigInteger Number() => BigInteger.Parse(items[0], CultureInfo.InvariantCulture);
        try
        {
            switch (TypeOf(vector))
            {
                case "byte": writer.WriteInteger((byte)Number()); break;
                case "uint32": writer.WriteInteger((uint)Number()); break;
                case "uint64": writer.WriteInteger((ulong)Number()); break;
                case "length": writer.WriteLength((long)Number()); break;
                case "mpint": writer.WriteMpint(Number()); break;
                case "boolean": writer.WriteBoolean(bool.Parse(text)); break;
                case "text" or "label": writer.WriteString(text); break;
                case "bytes": writer.WriteBytes(Convert.FromHexString(text)); break;
                case "byte[4]": writer.WriteFixedBytes(Convert.FromHexString(text), 4); break;
                case "prefixed byte[4]": writer.WritePrefixedFixedBytes(Convert.FromHexString(text), 4); break;
                case "string-list": writer.WriteStringList(items); break;
                case "name-list": writer.WriteNameList(items); break;
                case "prefixed<uint32>": writer.WritePrefixed((uint)Number(), (ref w, v) => w.WriteInteger(v)); break;
                case "prefixed<text>": writer.WritePrefixed(text, (ref w, v) => w.WriteString(v)); break;
                case "prefixed<uint32,text>": new Entry((uint)Number(), items[1]).EncodePrefixed(ref writer); break;
                default: throw new NotSupportedException(TypeOf(vector));
            }
        }
        catch (Rfc4251Exception fault)
        {
            return fault.Error.ToString();
        }

        Assert.Equal(toBuffer ? writer.Length : 0, buffer.WrittenCount);
        return Convert.ToHexStringLower(toBuffer ? buffer.WrittenSpan : room.AsSpan(0, writer.Length));
    }

    private static (string Result, Rfc4251Error Error) Read(JsonElement vector, byte[] bytes)
    {
        var reader = new Rfc4251Reader(bytes);
        object value = TypeOf(vector) switch
        {
            "byte" => reader.ReadInteger<byte>(),
            "uint32" => reader.ReadInteger<uint>(),
            "uint64" => reader.ReadInteger<ulong>(),
            "length" => reader.ReadLength(),
            "mpint" => reader.ReadMpint(),
            "boolean" => reader.ReadBoolean(),
            "text" => reader.ReadString(),
            "label" => reader.ReadLabel<ValueTuple<string>>(label => label == "bogus" ? null : new(label)).Item1,
            "bytes" => Convert.ToHexStringLower(reader.ReadBytes()),
            "byte[4]" => Convert.ToHexStringLower(reader.ReadFixedBytes(4)),
            "prefixed byte[4]" => Convert.ToHexStringLower(reader.ReadPrefixedFixedBytes(4)),
            "string-list" => string.Join('|', reader.ReadStringList()),
            "name-list" => string.Join('|', reader.ReadNameList()),
            "prefixed<uint32>" => reader.ReadPrefixed((ref r) => r.ReadInteger<uint>()),
            "prefixed<text>" => reader.ReadPrefixed((ref r) => r.ReadString()),
            "prefixed<uint32,text>" when reader.ReadPrefixed<Entry>() is var entry => $"{entry?.Number}|{entry?.Text}",
            var other => throw new NotSupportedException(other),
        };
        return (Convert.ToString(reader.Finish() ? value : reader.Error, CultureInfo.InvariantCulture), reader.Error);
    }
}
