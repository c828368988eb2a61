namespace Capsule.Generators.Tests.Senax;

public sealed class SenaxGeneratorTests
{
    [Theory]
    [InlineData("CAP201", "Declare 'A' partial", "[Senax] record A(int X);")]
    [InlineData("CAP201", "Declare 'O' partial", "class O { [Senax] partial record A(int X); }")]
    [InlineData("CAP202", "'X' uses the type 'System.Uri'", "[Senax] partial record A(List<Uri> X);")]
    [InlineData("CAP202", "'X' uses the type 'T'", "[Senax] partial record A<T>(T X);")]
    [InlineData("CAP203", "the id 0", "[Senax] partial record A([SenaxField(Id = 0)] int X);")]
    [InlineData("CAP203", "'Y' has the id of 'X'", "[Senax] partial record A(int X, [SenaxField(Rename = \"x\")] int Y);")]
    [InlineData("CAP204", "'A' needs a constructor", "[Senax] partial class A { A(int other) { } }")]
    [InlineData("CAP204", "'A' needs a constructor", "[Senax] partial struct A(int x) { public long X => x; }")]
    [InlineData("CAP205", "'E' has no default", "enum E { P } [Senax] partial record A([SenaxField(Default = true)] E X);")]
    [InlineData("CAP205", "'A' has no default", "[Senax] partial record A([SenaxField(Default = true)] A X);")]
    [InlineData("CAP206", "has no variants", "[Senax] abstract partial record A;")]
    [InlineData("CAP206", "abstract or generic", "[Senax] abstract partial record A; abstract record B : A;")]
    [InlineData("CAP206", "has flags", "[Flags] enum E { P = 1 } [Senax] partial record A(E X);")]
    [InlineData("CAP207", "add Default", "[Senax] partial record A([SenaxField(SkipEncode = true)] int X);")]
    [InlineData("CAP207", "Length needs", "[Senax] partial record A([SenaxField(Length = 2)] int X);")]
    [InlineData("CAP207", "add PacketId", "[Senax(Mode = SenaxMode.Pack)] partial record A(int X);")]
    [InlineData("CAP207", "exactly one field", "[Senax(Form = SenaxForm.Transparent)] partial record A;")]
    [InlineData("CAP207", "need named", "[Senax(Form = SenaxForm.Tuple)] partial record A([SenaxField(Id = 1)] int X);")]
    [InlineData("CAP207", "IComparable", "[Senax] partial record A(SortedSet<int[]> X);")]
    [InlineData("CAP207", "null key", "[Senax] partial record A(Dictionary<int?, int> X);")]
    [InlineData("CAP207", "would not be sent", "[Senax] partial class A { public List<int> X { get; } = []; }")]
    [InlineData("CAP207", "would not be sent", "[Senax] partial class A { [SenaxField(Id = 1)] private int _x; }")]
    public void Misuse_is_a_numbered_error(string id, string words, string source) =>
        Assert.Contains(words, Run(source).AssertReports(id));

    [Theory]
    [InlineData("namespace N.@class; public partial class O<T> { [Senax] partial record struct A(int @event, int value); }")]
    [InlineData("[Senax] partial record A(int Reader, int writer, int field0, string? Name = null);")]
    [InlineData("[Senax] partial class A { public int X; public required string Y { get; init; } public int Z => X; }")]
    [InlineData("[Senax] partial struct A { public readonly int X; public A(int x) => X = x; }")]
    [InlineData("[Senax] abstract partial record A(int Time) { private A() : this(0) { } public record B(int Time, int X) : A(Time); }")]
    [InlineData("[Senax] partial record A(IList<byte> B, IReadOnlyList<byte> C, IReadOnlySet<char> D, (int X, string? Y)? E, int?[]? F);")]
    [InlineData("[Senax] partial record A([SenaxField(SkipDefault = true, Length = 2)] System.Collections.Immutable.ImmutableArray<(int, string[])> X);")]
    [InlineData("[Senax] partial record A(SenaxOption<string?> X, SenaxOption<SenaxOption<A>> Y, List<A?> Z);")]
    [InlineData("[Senax(Name = \"Kind\")] enum E { P } [Senax(PacketId = 1)] partial record struct A(E? X, E[] Y);")]
    public void Unusual_types_compile_without_warnings(string source) => Run(source).AssertCompiles();

    [Fact]
    public void An_unrelated_edit_generates_nothing_anew() =>
        Run("enum E { P } [Senax(PacketId = 1)] partial record A(int? X, List<(E, string)> Y);").AssertCaches();

    private static GeneratorRun Run(string source) =>
        GeneratorRun.Of<SenaxGenerator>("using Capsule.Protocol;" + source);
}
