using Microsoft.CodeAnalysis;

namespace Capsule.Generators;

/// <summary>Implements the interfaces marked <c>[ForTuples]</c> for tuples of their implementers.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class TupleGenerator : IIncrementalGenerator
{
    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        context.ForEachType(TupleParser.TypeAttribute, TupleParser.Parse, TupleEmitter.Emit);

        var calls = context.SyntaxProvider.CreateSyntaxProvider(TupleCalls.MayBeOne, TupleCalls.Parse)
            .Where(static call => call is not null).Collect()
            .Select(static (all, _) => new EquatableArray<TupleCall>(all.OfType<TupleCall>()));
        context.RegisterSourceOutput(calls, static (output, all) =>
        {
            if (all.Count > 0) output.AddSource("TupleCalls.g.cs", TupleCalls.Emit(all));
        });
    }
}
