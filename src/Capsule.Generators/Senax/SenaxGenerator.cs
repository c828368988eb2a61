using Microsoft.CodeAnalysis;

namespace Capsule.Generators;

/// <summary>Implements <c>ISenax</c> for the types marked <c>[Senax]</c>.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class SenaxGenerator : IIncrementalGenerator
{
    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context) =>
        context.ForEachType(SenaxParser.TypeAttribute, SenaxParser.Parse, SenaxEmitter.Emit);
}
