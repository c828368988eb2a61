using System.Text;
using Capsule.Headers;
using Capsule.Protocol;
using static Capsule.Generators.Tests.TestHeaders;

namespace Capsule.Generators.Tests;

public sealed class HeaderLayoutTests
{
    [Theory]
    [InlineData("struct s { uint8_t a; uint32_t b; };", "8: a@0:u8 b@32:u32")]
    [InlineData("struct __attribute__((packed)) s { uint8_t a; uint32_t b; };", "5: a@0:u8 b@8:u32")]
    [InlineData("#pragma pack(2)\nstruct s { uint8_t a; uint32_t b; };", "6: a@0:u8 b@16:u32")]
    [InlineData("struct s { int8_t a:3; int8_t :2; bool b:1; uint16_t :0; uint8_t c:4; };", "4: a@0:i3 b@5:bool c@16:u4")]
    [InlineData("struct p { int16_t x; }; typedef struct { char c; p q[2]; } s;", "6: c@0:u8 q[0].x@16:i16 q[1].x@32:i16")]
    [InlineData("struct a { uint8_t x; }; struct b { uint16_t y; }; struct s : a, b { uint8_t x; };", "6: a_x@0:u8 y@16:u16 x@32:u8")]
    [InlineData("union s { uint16_t w; struct { uint8_t lo, hi; }; };", "2: w@0:u16 lo@0:u8 hi@8:u8")]
    [InlineData("struct s { uint8_t t; union { float f; int8_t i; } u; };", "8: t@0:u8 u.f@32:f32 u.i@32:i8")]
    [InlineData("struct s { uint8_t m[2][1]; char n[2][3]; };", "8: m[0][0]@0:u8 m[1][0]@8:u8 n[0]@16:char[3] n[1]@40:char[3]")]
    [InlineData("enum a { X }; enum class b { Y }; enum c : int16_t { Z }; struct s { a i; b j; c k; };", "12: i@0:u8 j@32:i32 k@64:i16")]
    [InlineData("namespace n { namespace m { struct r { double d; }; } using s = m::r; }", "8: d@0:f64")]
    [InlineData("extern \"C\" { struct s { static int z; const uint8_t a = 3; void f() { nope(); } }; }", "1: a@0:u8")]
    [InlineData("template <class T> struct v { T x, y; }; struct s { v<int8_t> p; };", "2: p.x@0:i8 p.y@8:i8")]
    [InlineData("#include <array>\nstruct s { std::array<std::uint8_t, 2> a; };", "2: a[0]@0:u8 a[1]@8:u8")]
    [InlineData("#define N (1 + 1)\nconstexpr int M = N * 2;\nstruct s { char t[M]; };", "4: t@0:char[4]")]
    [InlineData("struct s { uint8_t class; _Bool new; };", "2: class@0:u8 new@8:bool")]
    [InlineData("#include <Arduino.h>\n#include <SPI.h>\n#include \"radio.h\"\nstruct s { byte a; };", "1: a@0:u8")]
    [InlineData("void f(Stream &s);\nRadio radio(3);\nstruct s { uint8_t a; String text() const; void to(Print &p); };", "1: a@0:u8")]
    [InlineData("struct other { nope_t a; };\nstruct s { uint8_t a; };", "1: a@0:u8")]
    [InlineData("#define PACKED __attribute__((packed))\nstruct s { uint8_t a; uint16_t b; } PACKED;", "3: a@0:u8 b@8:u16")]
    [InlineData("typedef struct __packed { uint8_t a; uint32_t b; } s;", "5: a@0:u8 b@8:u32")]
    [InlineData("struct s { uint8_t a; uint32_t b; } __PACKED;", "5: a@0:u8 b@8:u32")]
    [InlineData("__PACKED_STRUCT s { uint8_t a; uint32_t b; };", "5: a@0:u8 b@8:u32")]
    [InlineData("#ifndef __packed\n#define __packed\n#endif\nstruct __packed s { char a; int b; };", "8: a@0:u8 b@32:i32")]
    [InlineData("struct s { uint8_t a = NOPE; uint16_t b { Nope::max() }; };", "4: a@0:u8 b@16:u16")]
    [InlineData("typedef uint16_t uint; typedef uint8_t time_t; struct s { uint a; time_t b; };", "4: a@0:u16 b@16:u8")]
    [InlineData("#include <limits>\nstruct s { char a[std::numeric_limits<int8_t>::max()]; };", "127: a@0:char[127]")]
    [InlineData("struct s { wchar_t a; };", "4: a@0:u32")]
    [InlineData("#define N 1\n#pragma pack(push, N)\n#pragma pack(pop)\nstruct s { char a; short b; };", "4: a@0:u8 b@16:i16")]
    public void Lays_out(string source, string layout) => Assert.Equal(layout, Read(source).Layout());

    // Each column is what the GCC for that chip gives.
    [Theory]
    [InlineData("struct s { uint8_t a; uint64_t b; int32_t c; float d; };", 17, 24, 24, 24)]
    [InlineData("struct s { int a; long b; double c; };", 10, 16, 16, 24)]
    [InlineData("enum e { A, B }; struct s { e a; };", 2, 1, 4, 4)]
    [InlineData("struct s { uint8_t a:5, b:5, c:6; };", 2, 3, 3, 3)]
    [InlineData("struct s { uint8_t a:3; uint32_t b:2; };", 1, 4, 4, 4)]
    [InlineData("struct s { uint8_t a:3; uint32_t :0; uint8_t b:2; };", 2, 8, 5, 5)]
    [InlineData("struct s { size_t a; };", 2, 4, 4, 8)]
    [InlineData("struct s { uint_fast8_t a; };", 1, 4, 4, 1)]
    [InlineData("struct s { int_fast16_t a; };", 2, 4, 4, 8)]
    public void The_target_decides_the_size(string source, int avr, int cortexM, int esp32, int x64) => Assert.Equal(
        [avr, cortexM, esp32, x64],
        new[] { "avr", "cortex-m", "esp32", "x86-64" }.Select(target => Read(source, target).GetStruct("s").Shape.Size));

    [Theory]
    [InlineData("struct s {\n nope_t a; };", "t.h:2: unknown type name 'nope_t'")]
    [InlineData("typedef nope_t word_t;\nstruct s { word_t a; };", "t.h:1: unknown type name 'nope_t'")]
    [InlineData("enum { A = NOPE, N };\nstruct s { uint8_t a[N + 1]; };", "t.h:1: use of undeclared identifier 'NOPE'")]
    [InlineData("enum e : nope_t { A };\nstruct s { e a; };", "t.h:1")]
    [InlineData("struct in { uint8_t a[NOPE]; };\nstruct s : in { uint8_t b; };", "t.h:1")]
    [InlineData("struct s { uint8_t a : NOPE; };", "t.h:1")]
    [InlineData("struct s { uint8_t a\n uint8_t b; };", "t.h:1: expected ';'")]
    [InlineData("struct s { uint8_t a;", "t.h:1")]
    [InlineData("PACK_BEGIN\nstruct s { uint8_t a; uint32_t b; };", "PACK_BEGIN")]
    [InlineData("typedef struct { uint8_t a; uint32_t b; } PACKED s;", "t.h:1")]
    [InlineData("struct s { uint8_t a; uint32_t b; } PACKED;", "'PACKED' is not defined")]
    [InlineData("typedef struct PACKED { uint8_t a; uint32_t b; } s;", "'PACKED' is not defined")]
    [InlineData("union s { uint8_t raw[5]; struct PACKED { uint8_t a; uint32_t b; }; };", "'PACKED' is not defined")]
    [InlineData("typedef __packed struct { uint8_t a; uint32_t b; } s;", "compilers differ on what '__packed' does")]
    [InlineData("__packed struct s { uint8_t a; uint32_t b; };", "compilers differ on what '__packed' does")]
    [InlineData("struct __attribute__((scalar_storage_order(\"big-endian\"))) s { short a; };", "'layout' and 'endian'")]
    [InlineData("struct [[gnu::scalar_storage_order(\"big-endian\")]] p { short a; }; struct s { p a; };", "'endian'")]
    [InlineData("#define BE __attribute__((__scalar_storage_order__(\"big-endian\")))\nstruct s { short a; } BE;", "'endian'")]
    [InlineData("\n#pragma scalar_storage_order big-endian\nstruct s { short a; };", "t.h:2: scalar_storage_order")]
    [InlineData("struct s { uint8_t a = 1, b[NOPE]; };", "'NOPE'")]
    [InlineData("#include <Eigen/Dense>\nstruct s { Eigen::Vector3f a; };", "('Eigen/Dense' file not found); add the header")]
    [InlineData("struct e { int none[0]; }; struct s { e a[100][100]; };", "more than 8192 fields")]
    [InlineData("struct s { uint8_t a; uint32_t b; };\nstatic_assert(sizeof(s) == 5, \"\");", "t.h:2: static assertion")]
    [InlineData("#include \"config.h\"\nstruct s { uint8_t a;\n#if GPS\nfloat b;\n#endif\n};", "may define GPS")]
    [InlineData("#error pick a board\nstruct s { uint8_t a; };", "t.h:1: pick a board")]
    [InlineData("struct s { uint8_t a:3, b:2 __attribute__((aligned(4))); };", "t.h:1: compilers differ")]
    [InlineData("struct in { char *name; };\nstruct s { in x; };", "'x.name' is a pointer")]
    [InlineData("struct s { virtual void f(); uint8_t a; };", "hidden pointer")]
    [InlineData("struct s { uint8_t a[65537]; };", "struct 's' cannot be used")]
    [InlineData("struct t { char n, d[]; }; struct s { struct t t; char x; };", "so it must stand last")]
    [InlineData("struct ss { uint8_t a; };", "the header has no struct 's'")]
    [InlineData("namespace a { struct s { char x; }; } namespace b { struct s { int x; }; }", "write a::s or b::s")]
    [InlineData("#define MS __attribute__((ms_struct))\nstruct s { char a:2; int b:3; } MS;", "'ms_struct'")]
    [InlineData("#define N 1\n#pragma pack(push, N)\nstruct s { char a; int b; };", "the macro N in a #pragma pack")]
    public void Never_guesses(string source, string reason) =>
        Assert.Contains(reason, Assert.Throws<DefinitionException>(() => Read(source).Layout()).Message);

    [Theory]
    [InlineData("missing-types.h", "4 8 4 4")]
    [InlineData("float-t.h", "4 8")]
    [InlineData("packed-word.h", "5")]
    [InlineData("doubt-fallback.h", "6")]
    [InlineData("settled-condition.h", "8")]
    public void Ordinary_headers_have_the_sizes_that_gcc_gives(string file, string sizes) => Assert.Equal(
        sizes,
        string.Join(" ", Read(File.ReadAllText(TestData.PathOf($"headers/{file}"))).Structs.Values.Select(s => s.Size)));

    [Fact]
    public void Depth_is_limited_also_when_each_level_is_declared_alone()
    {
        var levels = Enumerable.Range(1, 30).Select(i => $"struct s{i} {{ s{i - 1} a; }};");

        var header = Read("struct s0 { char a; };" + string.Concat(levels));

        Assert.Equal(24, header.Structs.Count);
        Assert.Contains("nests more than 24 deep", header.Refusals["s24"]);
    }

    [Fact]
    public void Evaluates_constants()
    {
        var constants = Read("""
            #define BEGIN {
            #define ALSO_BEGIN BEGIN
            #define TEXT "x"
            #define BROKEN (NOPE + 1)
            #define KEYWORD unsigned
            #define BIT(n) (1u << (n))
            #define MASK (BIT(3) | BIT(0)) // a comment; with a brace {
            #define HUGE 0xFFFFFFFFFFFFFFFFull
            #define GAIN 0.5f
            #define LETTER 'A'
            #define TWICE 1
            #undef TWICE
            #define TWICE (GIVEN * 2)
            enum class Link : uint8_t { Flight = 200, Pad };
            namespace cfg { enum mode { Low = -2 }; constexpr auto Id = Link::Pad; struct t { static const int N = 7; }; }
            constexpr int square(int x) { return x * x; }
            const uint32_t AREA = square(cfg::t::N) + sizeof(uint16_t);
            int variable = 3;
            """, defines: "GIVEN=21").Constants;

        Assert.Equal(
            "9 18446744073709551615 0.5 65 42 21 200 201 -2 -2 201 7 51",
            string.Join(" ", "MASK HUGE GAIN LETTER TWICE GIVEN Link::Flight Pad cfg::Low mode::Low Id t::N AREA"
                .Split(' ').Select(constants.Get)));
        Assert.Contains("'NOPE'", Assert.Throws<DefinitionException>(() => constants.Get("BROKEN")).Message);
        Assert.All(
            ["TEXT", "KEYWORD", "variable"], name => Assert.Throws<DefinitionException>(() => constants.Get(name)));
    }

    [Fact]
    public void Follows_defines_and_includes_whatever_the_encoding()
    {
        using var folder = new TempFolder();
        folder.Write("lib/units.h", "typedef int16_t metres;");
        folder.Write("fusée/near.h", [.. Encoding.UTF8.Preamble, .. "#define N 2\r\n"u8]);
        var sketch = folder.Write("fusée/main.ino", Encoding.Latin1.GetBytes("""
            #include "near.h" // 20 °C, µs
            #include <units.h>
            struct s { byte a[N];
            #ifdef WITH_HEIGHT
                metres h;
            #endif
            };
            void setup() { Serial.begin(9600); }
            """));
        var options = new HeaderOptions([sketch]) { IncludeDirectories = [folder.PathOf("lib")] };

        Assert.Equal("2: a[0]@0:u8 a[1]@8:u8", new HeaderReader().Read(options).Layout());
        Assert.EndsWith("h@16:i16", new HeaderReader().Read(options with { Defines = ["WITH_HEIGHT"] }).Layout());
    }

    [Theory]
    [InlineData(0, null)]
    public void After_reading_a_header_a_fault_is_still_an_exception(int zero, int[]? nothing)
    {
        Read("struct s { char a; };");

        Assert.Throws<DivideByZeroException>(() => 1 / zero);
        Assert.Throws<NullReferenceException>(() => nothing.Length);
    }

    [Fact]
    public void A_big_endian_triple_fills_bytes_from_the_top()
    {
        var header = Read("struct s { uint16_t a:4, b:12; };", "powerpc-none-eabi");
        var codec = PayloadCodec.Create(header.GetStruct("s"));

        Assert.Equal([0x1, 0x234], codec.Leaves.Select(leaf => (int)codec.Read([0x12, 0x34], leaf).Number.Integer));
    }

    [Theory]
    [InlineData("teensy")]
    [InlineData("cortex-m4")]
    public void An_unknown_target_is_refused(string target) =>
        Assert.Contains("choose from cortex-m", Assert.Throws<DefinitionException>(() => Read("", target)).Message);
}
