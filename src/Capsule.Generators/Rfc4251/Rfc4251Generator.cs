using Microsoft.CodeAnalysis;

namespace Capsule.Generators;

/// <summary>Implements <c>IRfc4251</c> for the types marked <c>[Rfc4251]</c>.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class Rfc4251Generator : IIncrementalGenerator
{
    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context) =>
        context.ForEachType(Rfc4251Parser.TypeAttribute, Rfc4251Parser.Parse, Rfc4251Emitter.Emit);
}
