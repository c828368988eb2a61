using Capsule.Protocol;
using static Capsule.Generators.Tests.TestHeaders;

namespace Capsule.Generators.Tests;

public sealed class MissingIncludeTests
{
    private const string Missing = "#include \"config.h\"\n";

    public static TheoryData<string> DependOnX =>
    [
        "#ifndef X\n#define X 1\n#endif\nstruct s { uint8_t a[X]; };",
        "#ifdef X\n#define N 4\n#else\n#define N 2\n#endif\n#define M (N + 1)\nstruct s { uint8_t a[M]; };",
        "#define N 2\n#if X > 0\n#undef N\n#define N 4\n#endif\nconstexpr int M = N;\nstruct s { uint8_t a[M]; };",
        "#ifdef X\ntypedef uint32_t t;\n#else\ntypedef uint16_t t;\n#endif\nstruct s { t a; };",
        "#if 0\n#elif \\\r\n X\nstruct s { uint32_t a; };\n#else\nstruct s { uint8_t a; };\n#endif",
        "#if X\n#pragma pack(1)\n#endif\nstruct s { uint8_t a; uint32_t b; };",
        "#if X\n#define Y 1\n#else\n#define Y 2\n#endif\n#if Y == 1\n#pragma pack(1)\n#endif\nstruct s { int a; };",
        "#if X\n#define P __attribute__((packed))\n#else\n#define P\n#endif\nstruct P s { uint8_t a; uint32_t b; };",
        "#if X\n#define P __attribute__((packed))\n#else\n#define P\n#endif\nstruct s { uint8_t a; uint32_t b; } P;",
        "#define Y\n#if defined X && defined Y\n#define N 1\n#else\n#define N 2\n#endif\nstruct s { uint8_t a[N]; };",
        "struct s { uint8_t a;\n#if defined X || defined Y\nuint8_t b;\n#endif\n};\n#define Y",
        "#define Y\nstruct s { uint8_t a;\n#if !defined Y || X\nuint8_t b;\n#endif\n};",
        "#define Y\nstruct s { uint8_t a;\n#if defined Y || 0 ? X : 0\nuint8_t b;\n#endif\n};",
        "#ifndef X\n#define X 1\n#endif\ntypedef struct { union { uint8_t a[X]; }; } s;",
    ];

    [Theory]
    [MemberData(nameof(DependOnX))]
    public void A_layout_that_the_missing_file_could_change_is_refused(string source) => Assert.Contains(
        "t.h:1: 'config.h' file not found, and may define X",
        Assert.Throws<DefinitionException>(() => Read(Missing + source).Layout()).Message);

    [Fact]
    public void A_helper_with_a_fallback_gives_a_warning_unless_it_might_pack()
    {
        var header = Read(Missing + "#ifndef TWICE\n#define TWICE(n) (2 * n)\n#endif\nstruct s { char a[TWICE(3)]; };");
        var packing = Read(Missing + "#ifndef PACK\n#define PACK(d) d\n#endif\nPACK(struct s { char a; int b; });");

        Assert.Equal("6: a@0:char[6]", header.Layout());
        Assert.Contains("'config.h' file not found, and may define TWICE", header.CautionFor("s"));
        Assert.Contains("may define PACK", packing.Refusals["s"]);
    }

    [Fact]
    public void A_vendors_macro_is_not_taken_for_the_compilers() => Assert.Contains(
        "may define __FPU_PRESENT",
        Assert.Throws<DefinitionException>(
            () => Read(Missing + "struct s { uint8_t a;\n#if __FPU_PRESENT\nfloat b;\n#endif\n};").Layout()).Message);

    [Theory]
    [MemberData(nameof(DependOnX))]
    public void Defining_the_macro_settles_it(string source) =>
        Assert.Equal(Read(source, defines: "X=3").Layout(), Read(Missing + source, defines: "X=3").Layout());

    [Theory]
    [InlineData("#ifdef X\n#define ABORT 4\n#else\n#define ABORT 5\n#endif")]
    [InlineData("enum { ARM,\n#ifdef X\nLAUNCH,\n#endif\nABORT };")]
    [InlineData("#ifndef X\n#define X 16\n#endif\nconst int ABORT = X + 1;")]
    public void So_is_a_constant(string source) => Assert.Contains(
        "may define X", Assert.Throws<DefinitionException>(() => Read(Missing + source).Constants.Get("ABORT")).Message);

    [Theory]
    [InlineData("#ifndef T_H\n#define T_H\n#define N 1\n#pragma pack(1)\nstruct s { uint8_t a[N]; };\n#endif")]
    [InlineData("#if !defined(T_H) // once\r\n#define T_H 1\r\n#define N 1\r\nstruct s { uint8_t a[N]; };\r\n#endif")]
    [InlineData("#ifdef __GNUC__\n#define N 1\n#else\n#define N 2\n#endif\nstruct s { uint8_t a[N]; };")]
    [InlineData("#define X\n#ifdef X\n#define N 1\n#else\n#define N 2\n#endif\nstruct s { uint8_t a[N]; };")]
    [InlineData("#if X\n#define LOG(t) puts(t)\n#endif\nstruct s { void f() { LOG(1); } uint8_t a[1]; /* LOG */ };")]
    [InlineData("/*\n#ifdef X\n*/\n#define N 1\n/*\n#endif\n*/\nstruct s { uint8_t a[N]; };")]
    [InlineData("#ifndef X\nstruct s { uint8_t a[1]; };\n#endif")]
    [InlineData("struct s { uint8_t a[1]; };\n#if X\n#pragma pack(1)\n#endif")]
    [InlineData("#define Y\nstruct s {\n#if defined X || defined Y\nuint8_t a[1];\n#endif\n};")]
    [InlineData("#define Y\nstruct s { uint8_t a[1];\n#if (X > 2) && !(defined(Y))\nint b;\n#endif\n};")]
    [InlineData("#define Y\nstruct s {\n#ifdef Y\nuint8_t a[1];\n#elif X\nint a;\n#endif\n};")]
    public void What_it_could_not_change_is_read(string source) =>
        Assert.Equal("1: a[0]@0:u8", Read(Missing + source).Layout());
}
