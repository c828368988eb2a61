using Capsule.Headers;
using static Capsule.Generators.Tests.TestHeaders;

namespace Capsule.Generators.Tests;

public sealed class HeaderDiffTests
{
    [Theory]
    [InlineData("enum o { LAUNCH, ABORT };", "enum o { HOLD, LAUNCH, ABORT };", "ABORT: renumbered from 1 to 2; 1 now means LAUNCH")]
    [InlineData("#define ON 1", "#define ON 2", "ON: renumbered from 1 to 2")]
    [InlineData("enum class l { A = 1 };", "enum class l { A = 2 };", "l::A: renumbered from 1 to 2")]
    [InlineData("enum o { ABORT };", "enum o { LAUNCH };", "ABORT: removed, was 0; 0 now means LAUNCH")]
    [InlineData("#define ON 1", "#define ON NOPE", "ON: can no longer be read")]
    [InlineData("struct s { char a, b; };", "struct s { char b, a; };", "s.a: moved from bit 0 to 8")]
    [InlineData("struct s { uint8_t a : 3; };", "struct s { uint8_t a : 4; };", "s.a: resized from 3 to 4 bits")]
    [InlineData("struct s { int32_t a; };", "struct s { float a; };", "s.a: retyped from i32 to f32")]
    [InlineData("struct s { int8_t a; };", "struct s { uint8_t a; };", "s.a: retyped from i8 to u8")]
    [InlineData("struct s { int8_t a[2][3]; };", "struct s { int8_t a[3][2]; };", "retyped from i8[2][3] to i8[3][2]")]
    [InlineData("struct s { int a; char b; };", "struct __attribute__((packed)) s { int a; char b; };", "from 8 to 5 bytes")]
    [InlineData("struct s { uint8_t a : 3; };", "struct s { uint8_t a : 3, b : 1; };", "s.b: added at bit 3")]
    [InlineData("struct s { uint8_t a : 3, b : 1; };", "struct s { uint8_t a : 3; };", "s.b: removed")]
    [InlineData("struct s { char a; };", "struct s { char *a; };", "s: can no longer be read")]
    [InlineData("struct s { char a; };", "", "s: removed")]
    public void A_change_of_meaning_breaks(string old, string now, string text) => Assert.Contains(
        HeaderDiff.Between(Read(old), Read(now)), change => change.Breaks && change.Text.Contains(text));

    [Fact]
    public void Renumbered_constants_come_first() => Assert.Equal(
        ["B", "s", "s.b", "A"],
        HeaderDiff.Between(Read("struct s { char a; }; enum { A, B };"), Read("struct s { char a, b; }; enum { B };"))
            .Select(change => change.Text.Split(':')[0]));

    [Fact]
    public void A_station_uses_what_it_names_and_the_enums_that_those_hold()
    {
        const string Source = """
            namespace n { enum class held { A = V }; enum plain { B = V }; enum id { C = V, D }; enum other { E = V }; }
            #define NAMED V
            struct used { n::held a; char b[V]; };
            struct unused { char a[V]; };
            """;
        var (old, now) = (Read(Source, defines: "V=1"), Read(Source, defines: "V=9"));

        var changes = HeaderDiff.Between(old, now, new HeaderUse(["used", "plain", "id::C", "NAMED"], old, now));

        Assert.Equal(
            ["n::held::A", "n::B", "n::C", "NAMED", "used", "used.b"],
            changes.Select(change => change.Text.Split(": ")[0]));
    }

    [Theory]
    [InlineData("struct s { uint8_t a; };", "// A comment\ntypedef unsigned char u8; struct s { u8 a; };", "")]
    [InlineData("enum o { A, B };", "enum o { B = 1, A = 0, C = 2 };", "C: added as 2")]
    [InlineData("struct s { char a; };", "struct s { char b; }; struct t { char c; };", "s.a: renamed to b|t: added")]
    public void A_harmless_edit_does_not(string old, string now, string texts) => Assert.Equal(
        texts.Split('|', StringSplitOptions.RemoveEmptyEntries).Select(text => new HeaderChange(false, text)),
        HeaderDiff.Between(Read(old), Read(now)));
}
