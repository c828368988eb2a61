namespace Capsule.Protocol.Tests.Tuples;

public sealed class TupleTests
{
    [Fact]
    public void A_method_without_a_result_calls_each_element_in_order()
    {
        var log = new List<string>();
        var (inner, none) = ((new Named("b"), new Named("c")).AsListener(), default(ValueTuple).AsListener());

        (new Named("a"), inner, none).AsListener().OnEvent(log);
        ValueTuple.Create(new Named("d")).AsListener().OnEvent(log);

        Assert.Equal(["a", "b", "c", "d"], log);
    }

    [Fact]
    public void Struct_elements_change_in_place_and_nothing_is_boxed()
    {
        ListenerTuple<Counter, Counter> both = (new Counter(), new Counter { Count = 10 });
        Call(ref both);

        var before = Allocated.OnThisThread;
        Call(ref both);

        Assert.Equal(0, Allocated.OnThisThread - before);
        Assert.Equal((2, 12), (both.Elements.Item1.Count, both.Elements.Item2.Count));

        static void Call<T>(ref T listener)
            where T : IListener => listener.OnEvent(null);
    }

    [Fact]
    public void Operators_fold_from_the_left()
    {
        var all = (new Operand(12), new Operand(6), new Operand(2)).AsOperand();

        Assert.Equal((20, 4, 144, 1), (all.Sum, all.Difference(), all.Product(), all.Quotient()));
        Assert.Equal((14, 0, TimeSpan.FromSeconds(20)), (all.Any(), all.All(), all.Time));
        Assert.Throws<OverflowException>(() => (new Operand(int.MaxValue), new Operand(1)).AsOperand().Sum);
    }

    [Fact]
    public void Calls_stop_at_the_first_failure()
    {
        var asked = new List<int>();
        var checks = (new Limit(9), new Limit(5), new Limit(1)).AsCheck();

        Assert.False(checks.Allows(7, asked));
        Assert.Equal([9, 5], asked);
        Assert.Equal(("over 5", 5), (checks.Problem(7), checks.Code(7)));
        Assert.Equal((true, null, 0), (checks.Allows(0, asked), checks.Problem(0), checks.Code(0)));
        Assert.True(default(ValueTuple).AsCheck().Allows(7, asked));
    }

    [Fact]
    public void Arguments_are_spread_and_results_gathered()
    {
        var both = (new Length(), new Spelling()).AsConverter();

        Assert.Equal((3, "True"), both.Convert(("abc", true)));
        Assert.True(both.TryConvert(("ab", false), out var results));
        Assert.Equal((2, "False"), results);
    }

    [Fact]
    public void Static_members_are_combined_and_can_build_the_tuple()
    {
        Assert.Equal(5, SizedTuple<One, SizedTuple<Two, Two>>.Size);
        Assert.Equal(0, SizedTuple.Size);
        Assert.Equal((new One(7), new Two(14)), SizedTuple<One, Two>.Create(7).Elements);
    }

    [Fact]
    public void The_constraint_can_be_replaced_or_dropped()
    {
        var (first, second) = (new MemoryStream(), new StringReader(""));

        (first, second).AsResources().Dispose();

        Assert.False(first.CanRead);
        Assert.Throws<ObjectDisposedException>(() => second.Read());
        Assert.Equal(("<1><x>", 2), ((1, "x").AsShown().Show('<'), ShownTuple<int, string>.Count));
    }

    [Fact]
    public void Associated_types_are_inferred_also_beside_static_members()
    {
        var pair = (new Doubler(), new Speller());
        var (both, swapped) = (pair.AsStage(), (new Speller(), new Doubler()).AsStage());

        Assert.Equal((2, "ab!"), both.Describe("ab"));
        Assert.Equal(("ab!", 2), swapped.Describe("ab"));
        Assert.Equal((3, (8, "True")), Run(both));

        static (int, (int, string)) Run<T>(T stage)
            where T : IStage<(int, string), (int, bool), string> => (T.Cost, T.Run((4, true)));
    }

    [Fact]
    public async Task Each_task_ends_before_the_next_element_is_called()
    {
        var (log, gate) = (new List<string>(), new TaskCompletionSource());
        var jobs = (new Job<int>(7, gate.Task), new Job<string>("b", Task.CompletedTask)).AsJob();

        var running = jobs.RunAsync(log);
        Assert.Equal(["start 7"], log);
        gate.SetResult();
        await running;

        Assert.False(await jobs.CheckAsync(log));
        Assert.Equal(["start 7", "end 7", "start b", "end b", "check 7"], log);
        Assert.Equal(((7, "b"), 2), (await jobs.ResultAsync(), await jobs.CountAsync()));
    }

    private readonly struct Doubler : IStage<int, int, string>
    {
        public static int Cost => 1;

        public static int Run(int argument) => argument * 2;

        public int Describe(string prefix) => prefix.Length;
    }

    private sealed class Speller : IStage<string, bool, string>
    {
        public static int Cost => 2;

        public static string Run(bool argument) => argument.ToString();

        public string Describe(string prefix) => prefix + "!";
    }

    private sealed class Job<T>(T result, Task gate) : IJob<T>
    {
        public async Task RunAsync(List<string> log)
        {
            log.Add($"start {result}");
            await gate;
            log.Add($"end {result}");
        }

        public ValueTask<T> ResultAsync() => new(result);

        public Task<int> CountAsync() => Task.FromResult(1);

        public ValueTask<bool> CheckAsync(List<string> log)
        {
            log.Add($"check {result}");
            return new(false);
        }
    }

    private sealed record Named(string Name) : IListener
    {
        public void OnEvent(List<string> log) => log.Add(Name);
    }

    private struct Counter : IListener
    {
        public int Count;

        public void OnEvent(List<string> log) => Count++;
    }

    private sealed record Operand(int Sum) : IOperand
    {
        public TimeSpan Time => TimeSpan.FromSeconds(Sum);

        public int Difference() => Sum;

        public long Product() => Sum;

        public double Quotient() => Sum;

        public byte Any() => (byte)Sum;

        public int All() => Sum;
    }

    private sealed record Limit(int Most) : ICheck
    {
        public bool Allows(int value, List<int> asked)
        {
            asked.Add(Most);
            return value <= Most;
        }

        public string? Problem(int value) => value <= Most ? null : $"over {Most}";

        public int Code(int value) => value <= Most ? 0 : Most;
    }

    private sealed class Length : IConverter<string, int>
    {
        public int Convert(string input) => input.Length;
    }

    private sealed class Spelling : IConverter<bool, string>
    {
        public string Convert(bool input) => input.ToString();
    }

    private readonly record struct One(int Value) : ISized<One>
    {
        public static int Size => 1;

        public static One Create(int seed) => new(seed);
    }

    private readonly record struct Two(int Value) : ISized<Two>
    {
        public static int Size => 2;

        public static Two Create(int seed) => new(seed * 2);
    }
}
