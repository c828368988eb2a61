using Microsoft.CodeAnalysis;

namespace Capsule.Generators;

/// <summary>Implements the interfaces marked <c>[ForTuples]</c> for tuples of their implementers.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class TupleGenerator : IIncrementalGenerator
{
    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context) =>
        context.ForEachType("Capsule.Protocol.ForTuplesAttribute", TupleParser.Parse, TupleEmitter.Emit);
}
