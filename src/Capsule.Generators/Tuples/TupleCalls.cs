using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Capsule.Generators;

/// <summary>
/// Lets <c>(a, b).AsFoo()</c> compile without type arguments. C# infers none from constraints, so for each such call
/// this writes an overload that has the interface's type arguments filled in, and is generic only in the elements.
/// </summary>
internal static class TupleCalls
{
    public static bool MayBeOne(SyntaxNode node, CancellationToken cancellation) => node is InvocationExpressionSyntax
    {
        ArgumentList.Arguments.Count: 0,
        Expression: MemberAccessExpressionSyntax { Name: IdentifierNameSyntax { Identifier.ValueText: var name } },
    }
        && name.StartsWith("As", StringComparison.Ordinal);

    public static TupleCall? Parse(GeneratorSyntaxContext context, CancellationToken cancellation)
    {
        var (semantics, access) = (
            context.SemanticModel, (MemberAccessExpressionSyntax)((InvocationExpressionSyntax)context.Node).Expression);
        if (semantics.GetTypeInfo(access.Expression, cancellation).Type
                is not INamedTypeSymbol { IsTupleType: true, TupleElements: { Length: > 0 } elements }
            || semantics.GetSymbolInfo(context.Node, cancellation).Symbol is not null)
        {
            return null;
        }

        foreach (var type in InterfacesOf(elements[0].Type).Select(each => each.OriginalDefinition))
        {
            if (ModelOf(type) is not { NeedsCallOverloads: true } model
                || access.Name.Identifier.ValueText != $"As{model.Name}"
                || elements.Length < model.Min || elements.Length > model.Max) continue;

            // An element that implements it twice leaves the choice to the user.
            var implemented = elements.Select(element => InterfacesOf(element.Type)
                .Where(each => SymbolEqualityComparer.Default.Equals(each.OriginalDefinition, type)).ToList()).ToList();
            return implemented.All(each => each.Count == 1)
                ? Overload(model, [.. implemented.Select(each => each[0])], semantics.Compilation)
                : null;
        }

        return null;
    }

    public static string Emit(EquatableArray<TupleCall> calls)
    {
        var source = new SourceWriter();
        source.Line("#nullable disable warnings");
        var number = 0;

        // Overloads cannot differ by constraints alone, so each has a class of its own.
        foreach (var same in calls.GroupBy(call => call.Key))
        {
            var call = same.First();
            var allAgree = same.All(other => other.Method == call.Method);
            source.Line($"#nullable {(allAgree ? "enable" : "disable")} annotations");
            var owner = $"internal static class {call.Name}TupleCall{++number}";
            using var block = source.Blocks(call.Namespace is null ? [owner] : [$"namespace {call.Namespace}", owner]);
            source.Line(allAgree ? call.Method : call.ObliviousMethod);
        }

        return source.ToString();
    }

    private static TupleCall? Overload(TupleModel model, List<INamedTypeSymbol> implemented, Compilation compilation)
    {
        var roles = model.TypeParameters.Select(parameter => parameter.Role).ToList();
        var arguments = roles.Select((_, index) => implemented.ConvertAll(each => each.TypeArguments[index])).ToList();
        var filledIn = roles.SelectMany((role, index) => role switch
        {
            TupleRole.Shared => arguments[index].Distinct<ITypeSymbol>(SymbolEqualityComparer.Default).ToList(),
            TupleRole.PerElement => arguments[index],
            _ => [],
        }).ToList();
        var expected = roles.Sum(role => role switch
        {
            TupleRole.Shared => 1,
            TupleRole.PerElement => implemented.Count,
            _ => 0,
        });
        if (filledIn.Count != expected || !filledIn.All(type => CanBeNamed(type, compilation))) return null;

        var elements = implemented.Select((_, at) => $"TElement{at + 1}").ToList();
        return new(
            $"{model.Interface} {elements.Count} {string.Join(" ", filledIn.Select(Identity))}",
            model.Namespace,
            model.Name,
            Method(Symbols.FullName),
            Method(type => type.ToDisplayString(SymbolDisplayFormat.FullyQualifiedFormat)));

        string Method(Func<ITypeSymbol, string> spell)
        {
            var constraints = elements.Select((element, at) => $" where {element} : {model.Interface}<{string.Join(
                ", ", roles.Select((role, i) => role == TupleRole.Self ? element : spell(arguments[i][at])))}>");
            var list = string.Join(", ", elements);
            var tuple = elements.Count == 1 ? $"global::System.ValueTuple<{list}>" : $"({list})";
            return $"public static {model.Name}Tuple<{string.Join(", ", elements.Concat(filledIn.Select(spell)))}> "
                + $"As{model.Name}<{list}>(this {tuple} elements){string.Concat(constraints)} => new(elements);";
        }

        // Nullability and the names in a tuple make no other type, and two overloads for one would be ambiguous.
        static string Identity(ITypeSymbol type) => type switch
        {
            IArrayTypeSymbol array => $"{Identity(array.ElementType)}[{array.Rank}]",
            INamedTypeSymbol named =>
                (named.ContainingType is { } outer ? Identity(outer) : named.ContainingNamespace.ToDisplayString())
                + $".{named.Name}<{string.Join(",", named.TypeArguments.Select(Identity))}>",
            _ => type.ToDisplayString(),
        };
    }

    private static TupleModel? ModelOf(INamedTypeSymbol type)
    {
        try
        {
            return type.Attribute(TupleParser.TypeAttribute) is { } options ? TupleParser.Parse(type, options) : null;
        }
        catch (MistakeException)
        {
            // It is reported at the interface.
            return null;
        }
    }

    private static IEnumerable<INamedTypeSymbol> InterfacesOf(ITypeSymbol type) => type switch
    {
        ITypeParameterSymbol parameter => parameter.ConstraintTypes.SelectMany(InterfacesOf)
            .Distinct<INamedTypeSymbol>(SymbolEqualityComparer.Default),
        INamedTypeSymbol { TypeKind: TypeKind.Interface } self => self.AllInterfaces.Prepend(self),
        _ => type.AllInterfaces,
    };

    // The overload is at the top level, where neither private types nor the caller's type parameters exist.
    private static bool CanBeNamed(ITypeSymbol type, Compilation compilation) => type switch
    {
        IArrayTypeSymbol array => CanBeNamed(array.ElementType, compilation),
        INamedTypeSymbol { TypeKind: not TypeKind.Error, IsFileLocal: false } named =>
            compilation.IsSymbolAccessibleWithin(named, compilation.Assembly)
            && named.TypeArguments.All(argument => CanBeNamed(argument, compilation))
            && (named.ContainingType is null || CanBeNamed(named.ContainingType, compilation)),
        _ => false,
    };
}
