using Capsule.Generators.Layouts;
using Capsule.Headers;
using Capsule.Protocol;

namespace Capsule.Generators.Tests;

public sealed class LayoutGeneratorTests
{
    [Theory]
    [InlineData("CAP101", "Make 'A' partial", "[Packet(1)] record A(byte X);")]
    [InlineData("CAP101", "Make 'Outer' partial", "class Outer { [Packet(1)] partial record A(byte X); }")]
    [InlineData("CAP102", "cannot be generic", "[Packet(1)] partial record A<T>(byte X);")]
    [InlineData("CAP102", "abstract", "[Packet(1)] abstract partial record A(byte X);")]
    [InlineData("CAP103", "'X' is a decimal", "[Packet(1)] partial record A(decimal X);")]
    [InlineData("CAP103", "'X' is a int?", "[Packet(1)] partial record A(int? X);")]
    [InlineData("CAP103", "'X' is a System.Guid", "[Packet(1)] partial record A(Guid X);")]
    [InlineData("CAP103", "contain itself", "[Packet(1)] partial record A(A Next);")]
    [InlineData("CAP104", "[Bits] on 'X'", "[Packet(1)] partial record A([Bits(9)] byte X);")]
    [InlineData("CAP104", "[Bits] on 'X'", "[Packet(1)] partial record A([Bits(0)] byte X);")]
    [InlineData("CAP104", "[Bits] on 'X'", "[Packet(1)] partial record A([Bits(8)] float X);")]
    [InlineData("CAP105", "[Count] on 'X'", "[Packet(1)] partial record A(string X);")]
    [InlineData("CAP105", "[Count] on 'X'", "[Packet(1)] partial record A([Count(2)] byte[][] X);")]
    [InlineData("CAP105", "[Count] on 'X'", "[Packet(1)] partial record A([Count(2)] byte X);")]
    [InlineData("CAP106", "[Offset] on 'X'", "[Packet(1)] partial record A([Offset(0, 3)] byte X);")]
    [InlineData("CAP106", "[Offset] on 'X'", "[Packet(1)] partial record A([Offset(-1)] byte X);")]
    [InlineData("CAP107", "takes 256 bytes", "[Packet(1)] partial record A([Count(255)] byte[] X, byte Y);")]
    [InlineData("CAP107", "its Size is less", "[Packet(1, Size = 3)] partial record A(int X);")]
    [InlineData("CAP108", "'X'", "[Packet(1)] partial class A { public int X { get; } }")]
    [InlineData("CAP109", "'A' needs", "[Packet(1)] partial class A { public int X; public A(string other) { } }")]
    public void Misuse_is_a_numbered_error(string id, string words, string source) =>
        Assert.Contains(words, Run(source).AssertReports(id));

    [Theory]
    [InlineData("[Packet(1)] partial record struct A;")]
    [InlineData("[Packet(1)] partial struct A { public bool @is; public double X { get; set; } }")]
    [InlineData("namespace N { partial class O { [Packet] internal partial record A(System.Numerics.Vector3 V); } }")]
    [InlineData("record B(byte X); [Packet(1)] partial record A(byte X, [Count(2, 3, 4)] string[][] Y) : B(X);")]
    [InlineData("[Packet(1)] partial class A { [Count(4)] public required string Name { get; init; } }")]
    public void Unusual_types_compile_without_warnings(string source) => Run(source).AssertCompiles();

    [Fact]
    public void An_unrelated_edit_generates_nothing_anew() =>
        Run("enum E { P } record struct B(E X); [Packet(1)] partial record A([Count(2)] B[] Y);").AssertCaches();

    [Theory]
    [InlineData("struct packet { uint8_t packet, write, _1, a_b, aB; }; struct Packet { char string[4]; };")]
    [InlineData("enum { lock, base }; enum e : uint64_t { object = ~0ull }; struct constants { e a : 3; enum { X } b; };")]
    [InlineData("namespace a { struct s { char x; }; const int N = 1; } namespace b { struct s { a::s y[2][2]; }; }")]
    [InlineData("union u { char text[2][2]; float f; struct { uint8_t lo : 4, hi : 4; }; }; struct empty {};")]
    [InlineData("#define GAIN 1e-9\n#define BIG 0xFFFFFFFFFFFFFFFFull\n#define LEAST (-9223372036854775807LL - 1)")]
    [InlineData("struct system { uint8_t n; uint8_t none[0]; }; struct array2 { int8_t a[2]; }; struct bits { bool b : 1; };")]
    public void Any_names_in_a_header_give_types_that_compile(string header) => GeneratorRun.Of<LayoutGenerator>(
        CSharpTypes.Write(TestHeaders.Read(header), "Firmware", new Dictionary<StructType, byte>())).AssertCompiles();

    private static GeneratorRun Run(string source) =>
        GeneratorRun.Of<LayoutGenerator>("using Capsule.Protocol;" + source);
}
