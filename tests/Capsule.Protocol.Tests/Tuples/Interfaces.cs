namespace Capsule.Protocol.Tests.Tuples;

[ForTuples(12)]
internal interface IListener
{
    void OnEvent(List<string> log);
}

[ForTuples(1, 3)]
internal interface IOperand
{
    [Combine(CombineBy.Add)] int Sum { get; }

    [Combine(CombineBy.Add)] TimeSpan Time { get; }

    [Combine(CombineBy.Subtract)] int Difference();

    [Combine(CombineBy.Multiply)] long Product();

    [Combine(CombineBy.Divide)] double Quotient();

    [Combine(CombineBy.Or)] byte Any();

    [Combine(CombineBy.And)] int All();
}

[ForTuples(3)]
internal interface ICheck
{
    [Combine(CombineBy.FirstFailure)] bool Allows(int value, List<int> asked);

    [Combine(CombineBy.FirstFailure)] string? Problem(int value);

    [Combine(CombineBy.FirstFailure)] int Code(int value);
}

[ForTuples(2)]
internal interface IConverter<[PerElement] in TInput, [PerElement] TOutput>
{
    TOutput Convert(TInput input);

    [Combine(CombineBy.FirstFailure)]
    bool TryConvert(TInput input, out TOutput output) => (output = Convert(input)) is not null;
}

[ForTuples(2)]
internal interface ISized<TSelf>
    where TSelf : ISized<TSelf>
{
    [Combine(CombineBy.Add)] static abstract int Size { get; }

    static abstract TSelf Create(int seed);
}

[ForTuples(3)]
internal interface IStage<[PerElement] TResult, [PerElement] TArgument, TFixed>
{
    [Combine(CombineBy.Add)] static abstract int Cost { get; }

    static abstract TResult Run(TArgument argument);

    TResult Describe(TFixed prefix);
}

[ForTuples(2)]
internal interface IJob<[PerElement] TResult>
{
    Task RunAsync(List<string> log);

    ValueTask<TResult> ResultAsync();

    [Combine(CombineBy.Add)] Task<int> CountAsync();

    [Combine(CombineBy.FirstFailure)] ValueTask<bool> CheckAsync(List<string> log);
}

[ForTuples(2, 2, Constraint = typeof(IDisposable))]
internal interface IResources : IDisposable;

[ForTuples(2, Unconstrained = true)]
internal interface IShown
{
    [Combine(CombineBy.Add), EachElement(nameof(CountOne))] static abstract int Count { get; }

    [Combine(CombineBy.Add), EachElement(nameof(ShowOne))] string Show(char open);

    static int CountOne<T>() => 1;

    static string ShowOne<T>(T element, char open) => $"{open}{element}>";
}
