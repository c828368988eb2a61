using Microsoft.CodeAnalysis;

namespace Capsule.Generators;

/// <summary>What a parser made of one attributed type: a model, or the first mistake in it.</summary>
internal sealed record Parsed<T>(T? Model, DiagnosticInfo? Mistake)
    where T : class;

/// <summary>Leaves a parser at a user's mistake, however deep in a type it lies.</summary>
internal sealed class MistakeException(DiagnosticDescriptor descriptor, ISymbol at, params string[] arguments)
    : Exception(descriptor.Id)
{
    public DiagnosticInfo Diagnostic { get; } = DiagnosticInfo.Create(descriptor, at, arguments);
}

internal static class Pipeline
{
    /// <summary>
    /// Parses each type that has an attribute to a cacheable model, and emits a file from that alone.
    /// </summary>
    public static void ForEachType<T>(
        this IncrementalGeneratorInitializationContext context,
        string attribute,
        Func<INamedTypeSymbol, AttributeData, T?> parse,
        Func<T, (string FileName, string Source)> emit)
        where T : class => context.ForEachType(attribute, (type, data, _) => parse(type, data), emit);

    /// <summary>The same, for a parser that asks the compilation what a type can reach.</summary>
    public static void ForEachType<T>(
        this IncrementalGeneratorInitializationContext context,
        string attribute,
        Func<INamedTypeSymbol, AttributeData, Compilation, T?> parse,
        Func<T, (string FileName, string Source)> emit)
        where T : class
    {
        var types = context.SyntaxProvider.ForAttributeWithMetadataName(attribute, static (_, _) => true, (found, _) =>
        {
            try
            {
                return found.TargetSymbol is INamedTypeSymbol type
                    ? new Parsed<T>(parse(type, found.Attributes[0], found.SemanticModel.Compilation), null)
                    : new Parsed<T>(null, null);
            }
            catch (MistakeException mistake)
            {
                return new Parsed<T>(null, mistake.Diagnostic);
            }
        });

        context.RegisterSourceOutput(types, (output, parsed) =>
        {
            if (parsed.Mistake is not null) output.ReportDiagnostic(parsed.Mistake.ToDiagnostic());
            if (parsed.Model is null) return;
            var (fileName, source) = emit(parsed.Model);
            output.AddSource(fileName, source);
        });
    }
}
