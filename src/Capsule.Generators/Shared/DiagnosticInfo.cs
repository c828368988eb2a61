using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Text;

namespace Capsule.Generators;

/// <summary>A diagnostic that holds on to no symbol or syntax tree, so that it can be cached.</summary>
internal sealed record DiagnosticInfo(
    DiagnosticDescriptor Descriptor,
    string? Path,
    TextSpan Span,
    LinePositionSpan Lines,
    EquatableArray<string> Arguments)
{
    public static DiagnosticDescriptor Error(string id, string title, string message) =>
        new(id, title, message, "Capsule", DiagnosticSeverity.Error, isEnabledByDefault: true);

    public static DiagnosticInfo Create(DiagnosticDescriptor descriptor, ISymbol at, params string[] arguments) =>
        Create(descriptor, at.Locations.FirstOrDefault(), arguments);

    public static DiagnosticInfo Create(DiagnosticDescriptor descriptor, Location? at, params string[] arguments) =>
        at?.SourceTree is { } tree
            ? new(descriptor, tree.FilePath, at.SourceSpan, at.GetLineSpan().Span, new(arguments))
            : new(descriptor, null, default, default, new(arguments));

    public Diagnostic ToDiagnostic() =>
        Diagnostic.Create(Descriptor, Path is null ? null : Location.Create(Path, Span, Lines), [.. Arguments]);
}
