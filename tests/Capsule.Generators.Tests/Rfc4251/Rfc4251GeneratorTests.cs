namespace Capsule.Generators.Tests.Rfc4251;

public sealed class Rfc4251GeneratorTests
{
    [Theory]
    [InlineData("CAP301", "Declare 'A' partial", "[Rfc4251] record A(uint X);")]
    [InlineData("CAP302", "'X' uses the type 'System.Guid'", "[Rfc4251] partial record A(Guid[] X);")]
    [InlineData("CAP302", "'X' uses the type 'string?'", "[Rfc4251] partial record A(string? X);")]
    [InlineData("CAP303", "must not be abstract", "[Rfc4251] abstract partial record A;")]
    [InlineData("CAP304", "Length needs bytes", "[Rfc4251] partial record A([Rfc4251Field(Length = 2)] string X);")]
    [InlineData("CAP304", "list of strings", "[Rfc4251] partial record A([Rfc4251Field(NameList = true)] string X);")]
    [InlineData("CAP304", "would not be sent", "[Rfc4251] partial class A { public uint X { get; } }")]
    [InlineData("CAP305", "share a label", "enum E { P, [Rfc4251Label(\"P\")] Q } [Rfc4251] partial record A(E X);")]
    public void Misuse_is_a_numbered_error(string id, string words, string source) =>
        Assert.Contains(words, Run(source).AssertReports(id));

    [Fact]
    public void A_label_that_could_not_be_read_is_an_error() => Assert.Contains(
        "over 48 bytes", Run($"enum E {{ {new string('P', 49)} }} [Rfc4251] partial record A(E X);").AssertReports("CAP305"));

    [Theory]
    [InlineData("[Rfc4251] partial record A<T>(T[][] X, List<byte> Y, IReadOnlyList<byte> Z) where T : IRfc4251<T>;")]
    [InlineData("[Rfc4251(PacketId = 1)] partial struct A { public bool @is; public double X { get; set; } }")]
    public void Unusual_types_compile_without_warnings(string source) => Run(source).AssertCompiles();

    [Fact]
    public void An_unrelated_edit_generates_nothing_anew() =>
        Run("enum E { P } [Rfc4251] partial record A(E X, string[] Y);").AssertCaches();

    private static GeneratorRun Run(string source) =>
        GeneratorRun.Of<Rfc4251Generator>("using Capsule.Protocol;" + source);
}
