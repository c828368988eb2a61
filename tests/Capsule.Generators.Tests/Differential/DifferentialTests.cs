using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using Capsule.Generators.Layouts;
using Capsule.Headers;
using Capsule.Protocol;

namespace Capsule.Generators.Tests;

/// <summary>
/// g++ fills random structs with random bytes and prints their fields. Every reader of ours must agree.
/// </summary>
public sealed class DifferentialTests
{
    private const int Count = 300, Fills = 4;

    private const string Printer = """
        #include <cstdio>
        #include <cstring>
        #include "t.h"
        static uint64_t state = 1;
        static void fill(void *to, size_t size) {
            for (size_t i = 0; i < size; i++) {
                state = state * 6364136223846793005ull + 1442695040888963407ull;
                printf("%02x", ((uint8_t *)to)[i] = state >> 61 ? state >> 40 : 0);
            }
        }
        static void Signed(long long v) { printf(" %lld", v); }
        static void Unsigned(unsigned long long v) { printf(" %llu", v); }
        static void Real(double v) { long long bits; memcpy(&bits, &v, 8); v == v ? Signed(bits) : (void)printf(" nan"); }
        static void Text(const char *v, size_t size) {
            printf(" x");
            for (size_t i = 0; i < size && v[i]; i++) printf("%02x", (uint8_t)v[i]);
        }

        """;

    private const string Probe = """

        public static class Probe
        {
            static (object[], Func<byte[]>, string) Read<T>(byte[] bytes, Func<T, object[]> leaves) where T : IPacket<T>
            {
                if (!T.TryRead(bytes, out var packet)) throw new Exception($"{typeof(T)} takes {T.PacketLength} bytes");
                return (leaves(packet), () => { var room = new byte[255]; return room[..packet.Write(room)]; }, T.PacketLayout!);
            }

        """;

    [FactWith("g++")]
    public async Task Random_structs_read_as_the_compiler_reads_them()
    {
        var random = new RandomStructs(seed: 1, Count);
        using var folder = new TempFolder();
        folder.Write("t.h", random.Header);
        var printing = Gxx.RunAsync(folder, Printer + MainFunction(random.Structs), "-w");
        var header = TestHeaders.Read(
            random.Header, RuntimeInformation.OSArchitecture == Architecture.Arm64 ? "arm64" : "x86-64");
        var probe = Compile(header, random.Structs);
        var lines = Encoding.ASCII.GetString(await printing).Split('\n', StringSplitOptions.RemoveEmptyEntries);

        Assert.Equal(Count * Fills, lines.Length);
        foreach (var (index, words) in lines.Select(line => line.Split(' ')).Index())
        {
            var (type, bytes) = (random.Structs[index / Fills], Convert.FromHexString(words[0]));
            var expected = Named(type, words[1..].Select(FromGxx));
            var codec = PayloadCodec.Create(header.GetStruct(type.Name));
            var (values, write, layout) = ((object[], Func<byte[]>, string))probe.GetMethod(type.Name)
                .Invoke(null, [bytes]);

            Assert.Equal($"{type.Name}: {bytes.Length}", $"{type.Name}: {codec.Length}");
            Assert.Equal(type.Leaves.Select(leaf => leaf.Path[1..]), codec.Leaves.Select(leaf => leaf.Path));
            Assert.Equal(expected, Named(type, Read(codec, bytes)));
            Assert.Equal(expected, Named(type, values.Select(Show)));
            Assert.Equal(expected, Named(type, Read(PayloadCodec.Create(PacketJson.ReadFormat(layout)), bytes)));

            // Random bytes are not UTF-8, and so cannot be written back; nor can a union whose bool is neither 0 nor 1.
            if (type.HasUnion || type.Leaves.Exists(leaf => leaf.Kind == LeafKind.Text)) continue;
            Assert.Equal(expected, Named(type, Read(codec, write())));
            Assert.Equal(
                expected,
                Named(type, Read(codec, codec.Write([.. codec.Leaves.Select(leaf => codec.Read(bytes, leaf))]))));
        }
    }

    private static string MainFunction(List<RandomType> types) => "int main() {\n" + string.Concat(types.Select(type =>
        $"for (int i = 0; i < {Fills}; i++) {{ {type.Name} s; fill(&s, sizeof s); "
        + string.Concat(type.Leaves.Select(leaf => leaf.Kind switch
        {
            LeafKind.Signed => $"Signed((long long)s{leaf.Path});",
            LeafKind.Real => $"Real(s{leaf.Path});",
            LeafKind.Text => $"Text(s{leaf.Path}, sizeof s{leaf.Path});",
            LeafKind.Bool => $"Unsigned(*(uint8_t *)&s{leaf.Path} != 0);",
            _ => $"Unsigned(s{leaf.Path});",
        }))
        + "puts(\"\"); }\n")) + "}";

    private static Type Compile(FirmwareHeader header, List<RandomType> types)
    {
        var methods = types.Select(type =>
            $"public static object {type.Name}(byte[] bytes) => Read<{type.Name.ToUpperInvariant()}>(bytes, p => "
            + $"[{string.Join(", ", type.Leaves.Select(leaf => $"p{leaf.Path.ToUpperInvariant()}"))}]);\n");
        var source = CSharpTypes.Write(
            header, "Random", types.ToDictionary(type => header.Structs[type.Name], _ => (byte)1));
        return GeneratorRun.Of<LayoutGenerator>($"{source}{Probe}{string.Concat(methods)}}}").Load()
            .GetType("Random.Probe");
    }

    private static List<string> Named(RandomType type, IEnumerable<string> values) =>
        [.. values.Select((value, i) => $"{type.Name}{type.Leaves[i].Path} = {value}")];

    private static IEnumerable<string> Read(PayloadCodec codec, byte[] bytes) => codec.Leaves
        .Select(leaf => codec.Read(bytes, leaf))
        .Select(
            value => Show(value.Text ?? (value.Number.IsInteger ? (object)value.Number.Integer : value.Number.Real)));

    private static string FromGxx(string word) =>
        word[0] == 'x' ? Encoding.UTF8.GetString(Convert.FromHexString(word[1..])) : word;

    private static string Show(object value) => value switch
    {
        float single => Show((double)single),
        double real => double.IsNaN(real) ? "nan" : Show(BitConverter.DoubleToInt64Bits(real)),
        bool truth => truth ? "1" : "0",
        Enum name => name.ToString("D"),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };
}
