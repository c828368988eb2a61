namespace Capsule.Generators.Tests.Tuples;

public sealed class TupleGeneratorTests
{
    [Theory]
    [InlineData("CAP401", "min <= max", "[ForTuples(3, 2)] interface IA;")]
    [InlineData("CAP401", "max <= 32", "[ForTuples(33)] interface IA;")]
    [InlineData("CAP402", "'M' has a result", "[ForTuples(2)] interface IA { int M(); }")]
    [InlineData("CAP402", "'P' has a result", "[ForTuples(2)] interface IA { static abstract int P { get; } }")]
    [InlineData("CAP403", "no such operator", "[ForTuples(1, 2)] interface IA { [Combine(CombineBy.Or)] double M(); }")]
    [InlineData("CAP403", "minimum of 1", "[ForTuples(2)] interface IA { [Combine(CombineBy.Divide)] int M(); }")]
    [InlineData("CAP403", "nullable error", "[ForTuples(2)] interface IA { [Combine(CombineBy.FirstFailure)] Uri M(); }")]
    [InlineData("CAP404", "out parameter", "[ForTuples(2)] interface IA { void M(out int x); }")]
    [InlineData("CAP404", "only methods", "[ForTuples(2)] interface IA { event Action E; }")]
    [InlineData("CAP404", "needs a result", "[ForTuples(2)] interface IA { [Combine(CombineBy.Add)] void M(); }")]
    [InlineData("CAP404", "use that type alone", "[ForTuples(2)] interface IA<[PerElement] T> { void M(List<T> x); }")]
    [InlineData("CAP404", "constraints", "[ForTuples(2)] interface IA<[PerElement] T> where T : class;")]
    [InlineData("CAP404", "move it out", "class O { [ForTuples(2)] private interface IA; }")]
    [InlineData("CAP402", "'M' has a result", "[ForTuples(2)] interface IA { Task<int> M(); }")]
    [InlineData("CAP404", "async method", "[ForTuples(2)] interface IA { Task M(Span<byte> x); }")]
    [InlineData("CAP405", "an interface", "[ForTuples(2, Constraint = typeof(string))] interface IA;")]
    [InlineData("CAP406", "no member like 'M'", "[ForTuples(2, Unconstrained = true)] interface IA { void M(); }")]
    [InlineData("CAP407", "'N' to be a static", "[ForTuples(2)] interface IA { [EachElement(\"N\")] void M(); }")]
    public void Misuse_is_a_numbered_error(string id, string words, string source) =>
        Assert.Contains(words, Run(source).AssertReports(id));

    [Theory]
    [InlineData("namespace N; public class O { [ForTuples(32)] public interface IA { void M(int @in); } }")]
    [InlineData("[ForTuples(2)] interface IA { void M<T>(T? a, ref int b, in long c, params ReadOnlySpan<T> d) where T : struct; }")]
    [InlineData("[ForTuples(2)] interface IA<in T> : IDisposable where T : class, new() { void M(T x); int N() => 1; }")]
    [InlineData("[ForTuples(2)] interface IA<[PerElement] T> { T P { get; set; } int Elements { set; } void M(ref T x); }")]
    [InlineData("[ForTuples(2)] interface IA<TSelf> where TSelf : IA<TSelf> { TSelf With(TSelf other); }")]
    [InlineData("[ForTuples(1, 2)] interface IA<T> where T : System.Numerics.INumber<T> { [Combine(CombineBy.Add)] T M(); }")]
    [InlineData("[ForTuples(2)] interface IA { [Combine(CombineBy.And)] AttributeTargets M(); [Combine(CombineBy.And)] ulong N(); }")]
    [InlineData("[ForTuples(2)] interface IA<T1, [PerElement] T> { T M(T1 elements); }")]
    [InlineData("[ForTuples(2)] interface IA<TSelf> : IAsyncDisposable where TSelf : IA<TSelf> { static abstract Task<TSelf> M(); }")]
    public void Unusual_interfaces_compile_without_warnings(string source) => Run(source).AssertCompiles();

    [Fact]
    public void Sizes_outside_the_range_and_strangers_do_not_compile()
    {
        var run = Run("""
            [ForTuples(3, 3)] interface IA;
            class A : IA
            {
                void Good() => (this, this, this).AsA();
                void Short() => (this, this).AsA();
                void Stranger() => (this, this, 1).AsA();
            }
            """);

        Assert.Equal(
            [4, 5], run.CompilerProblems.Select(each => each.Location.GetLineSpan().StartLinePosition.Line).Order());
    }

    [Fact]
    public void Calls_need_no_type_arguments_and_share_their_overloads()
    {
        var run = Run("""
            namespace N;
            [ForTuples(2)] interface IA<TSelf, [PerElement] T> where TSelf : IA<TSelf, T> { T M(); }
            class A : IA<A, string> { public string M() => ""; }
            class B : IA<B, string?> { public string? M() => null; }
            class C : IA<C, (int X, int[] Y)> { public (int X, int[] Y) M() => (0, []); }
            class User
            {
                object One(A a) => ValueTuple.Create(a).AsA();
                object Two(A a, B b, C c) => ((a, b).AsA(), (b, a).AsA(), (a, c).AsA().M().Item2.X);
                object Open<T>(T t, C c) where T : IA<T, int> => (t, c).AsA();
            }
            """);

        run.AssertCompiles();
        run.AssertCaches();
    }

    [Fact]
    public void An_unrelated_edit_generates_nothing_anew() =>
        Run("[ForTuples(2)] interface IA<[PerElement] T> { T M(int x); }").AssertCaches();

    private static GeneratorRun Run(string source) =>
        GeneratorRun.Of<TupleGenerator>("using Capsule.Protocol; using System.Threading.Tasks;" + source);
}
