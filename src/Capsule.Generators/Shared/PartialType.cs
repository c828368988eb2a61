using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Capsule.Generators;

/// <summary>What it takes to reopen a user's partial type in a generated file.</summary>
/// <param name="FullName">The name from <c>global::</c> on, with its type parameters.</param>
/// <param name="FileName">A stem for the generated file's name, unique in the compilation.</param>
/// <param name="Headers">The namespace and the enclosing types, outermost first, then the type itself.</param>
internal sealed record PartialType(string FullName, string FileName, EquatableArray<string> Headers)
{
    public static PartialType From(INamedTypeSymbol type)
    {
        var types = SelfAndEnclosing(type).Reverse().ToList();
        var headers = types.Select(Header).ToList();
        var names = types.Select(each => each.MetadataName.Replace('`', '-')).ToList();
        if (type.ContainingNamespace is { IsGlobalNamespace: false } space)
        {
            headers.Insert(0, $"namespace {space.ToDisplayString()}");
            names.Insert(0, space.ToDisplayString().Replace("@", ""));
        }

        return new(type.FullName(), string.Join(".", names), new(headers));
    }

    /// <summary>The type, or the first type around it, that cannot be reopened; null if all can.</summary>
    public static INamedTypeSymbol? FirstNotPartial(INamedTypeSymbol type) =>
        SelfAndEnclosing(type).FirstOrDefault(each => each.IsFileLocal || !each.DeclaringSyntaxReferences.Any(part =>
            part.GetSyntax() is TypeDeclarationSyntax syntax && syntax.Modifiers.Any(SyntaxKind.PartialKeyword)));

    /// <summary>Opens the type, adding interfaces to it. Disposing of the result closes it.</summary>
    public SourceWriter.Scope Open(SourceWriter source, params string[] interfaces)
    {
        var headers = Headers.ToList();
        if (interfaces.Length > 0) headers[headers.Count - 1] += " : " + string.Join(", ", interfaces);
        return source.Blocks(headers);
    }

    private static IEnumerable<INamedTypeSymbol> SelfAndEnclosing(INamedTypeSymbol type)
    {
        for (var each = type; each is not null; each = each.ContainingType) yield return each;
    }

    private static string Header(INamedTypeSymbol type)
    {
        var keyword = type switch
        {
            { TypeKind: TypeKind.Interface } => "interface",
            { IsRecord: true, IsValueType: true } => "record struct",
            { IsRecord: true } => "record",
            { IsValueType: true } => "struct",
            _ => "class",
        };
        var parameters = type.TypeParameters.Select(parameter => parameter.Variance switch
        {
            VarianceKind.In => "in ",
            VarianceKind.Out => "out ",
            _ => "",
        } + Symbols.Identifier(parameter.Name));
        return $"partial {keyword} {Symbols.Identifier(type.Name)}"
            + (type.Arity == 0 ? "" : $"<{string.Join(", ", parameters)}>");
    }
}
