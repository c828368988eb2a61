using Capsule.Headers;
using Capsule.Protocol;

namespace Capsule.Generators.Tests;

/// <summary>The test runner stands for any program that hosts the library: it must outlive every case.</summary>
public sealed class WorkerTests
{
    private static readonly Dictionary<string, string> Hostile = new()
    {
        ["parentheses"] = $"enum {{ X = {new string('(', 20_000)}1{new string(')', 20_000)} }};",
        ["terms"] = "#define X 1" + string.Concat(Enumerable.Repeat("+1", 200_000)),
        ["unions"] = "union u0 { char a; };"
            + string.Concat(Enumerable.Range(1, 40).Select(i => $"union u{i} {{ u{i - 1} a, b; }};")),
        ["endless"] = "#include \"t.h\"\n#include \"t.h\"\nstruct s { char a; };",
        ["device"] = "#include \"/dev/zero\"",
        ["hidden device"] = "#define FILE \"/dev/zero\"\n#include FILE",
    };

    [Theory]
    [InlineData("parentheses", "the compiler crashed")]
    [InlineData("terms", "the compiler crashed")]
    [InlineData("unions", "more than 8192 fields")]
    [InlineData("endless", "takes too long")]
    [InlineData("device", "is a pipe or a device")]
    [InlineData("hidden device", "takes too much memory")]
    public void A_hostile_header_is_only_an_exception(string name, string reason)
    {
        using var folder = new TempFolder();
        var options = new HeaderOptions([folder.Write("t.h", Hostile[name])]);

        var refusal = Assert.Throws<DefinitionException>(() => new HeaderReader().Read(options).GetStruct("u40"));

        Assert.Contains(reason, refusal.Message);
    }

    [Fact]
    public void A_worker_hands_over_all_that_it_read()
    {
        using var folder = new TempFolder();
        var more = folder.Write("more.h", """
            enum big : uint64_t { HUGE = ~0ull }; enum small { LESS = -2 };
            #define GAIN 0.5
            #define BROKEN NOPE
            typedef struct tag { big a; small b[2][2]; } alias;
            typedef struct TIGHT { char a; } doubted;
            struct refused { nope a; };
            """);
        var options = new HeaderOptions([TestData.PathOf("samples/launch.h"), more]) { Target = "powerpc-none-eabi" };

        var (here, there) = (HeaderCompiler.Read(options, SourceFiles.Scan(options)), new HeaderReader().Read(options));

        Assert.Equal(Describe(here), Describe(there));
        Assert.Same(there.Structs["tag"], there.Structs["alias"]);
    }

    [Fact]
    public void A_refusal_keeps_the_key_that_is_at_fault() => Assert.Equal(
        "target",
        Assert.Throws<DefinitionException>(
            () => new HeaderReader().Read(new([TestData.PathOf("samples/launch.h")]) { Target = "teensy" })).Setting);

    private static List<string> Describe(FirmwareHeader header) =>
    [
        $"{header.BigEndian}",
        .. header.Warnings,
        .. LayoutReport.Structs(header),
        .. LayoutReport.Constants(header),
        .. header.Constants.Values.Select(pair => $"{pair} {pair.Value.Kind}"),
        .. header.Refusals.Concat(header.Cautions).Concat(header.Constants.Refusals).Select(pair => $"{pair}"),
        CSharpTypes.Write(header, "N", new Dictionary<StructType, byte>()),
    ];
}
