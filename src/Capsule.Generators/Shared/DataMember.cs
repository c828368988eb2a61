using Microsoft.CodeAnalysis;

namespace Capsule.Generators;

/// <summary>A property or field that holds a part of a value, and so belongs on the wire.</summary>
/// <remarks><c>Parameter</c>: the constructor parameter that sets it; without one, an initializer does.</remarks>
internal sealed record DataMember(ISymbol Symbol, ITypeSymbol Type, IParameterSymbol? Parameter)
{
    public const string LeftOut =
        "the member would not be sent; make it public, with a setter or a constructor parameter, or compute it";

    public string Name => Symbols.Identifier(Symbol.Name);

    /// <summary>The members in declaration order, or null if no constructor takes only members.</summary>
    public static List<DataMember>? Of(INamedTypeSymbol type, INamedTypeSymbol builtIn)
    {
        var candidates = Candidates(type).ToList();
        var constructor = type.InstanceConstructors
            .Where(each => SymbolEqualityComparer.Default.Equals(type, builtIn) || IsOpen(each))
            .Where(each => each.Parameters.All(parameter => candidates.Any(member => member.IsSetBy(parameter))))
            .OrderByDescending(each => each.Parameters.Length)
            .FirstOrDefault();

        // A struct always has an empty constructor, which must not stand in for a declared one that does not fit.
        if (constructor is null
            || (constructor.IsImplicitlyDeclared && type.InstanceConstructors.Any(each => !each.IsImplicitlyDeclared)
                && !candidates.Any(member => member.IsSettable)))
        {
            return null;
        }

        var members = candidates
            .Select(member => member with { Parameter = constructor.Parameters.FirstOrDefault(member.IsSetBy) })
            .Where(member => member.Parameter is not null || member.IsSettable);
        return [.. type.IsRecord ? members.OrderBy(member => member.Parameter?.Ordinal ?? int.MaxValue) : members];
    }

    /// <summary>A member that holds data or has our attribute, and yet is not among those that are sent.</summary>
    public static ISymbol? FirstLeftOut(INamedTypeSymbol type, List<DataMember> members, string attribute) =>
        type.GetMembers()
            .Where(each => !each.IsStatic && !each.IsOverride)
            .Select(each => each is IFieldSymbol { AssociatedSymbol: { } property } && IsOpen(property) ? property
                : each.Attribute(attribute) is not null || (each is IFieldSymbol && IsOpen(each)) ? each
                : null)
            .FirstOrDefault(each => each is not null && !members.Any(member => member.Symbol.Name == each.Name));

    /// <summary>An expression that builds a value, with <c>{0}</c>, <c>{1}</c>… for its members.</summary>
    public static string Construction(INamedTypeSymbol type, IReadOnlyList<DataMember> members)
    {
        var slots = members.Select((member, index) => (member.Parameter, member.Name, Slot: $"{{{index}}}")).ToList();
        var arguments = slots.Where(each => each.Parameter is not null).OrderBy(each => each.Parameter!.Ordinal);
        var rest = slots.Where(each => each.Parameter is null).Select(each => $"{each.Name} = {each.Slot}").ToList();
        return $"new {type.FullName()}({string.Join(", ", arguments.Select(each => each.Slot))})"
            + (rest.Count == 0 ? "" : " {{ " + string.Join(", ", rest) + " }}");
    }

    public AttributeData? Attribute(string fullName) => Symbol.Attribute(fullName) ?? Parameter?.Attribute(fullName);

    private bool IsSettable => Symbol is IFieldSymbol { IsReadOnly: false }
        || (Symbol is IPropertySymbol { SetMethod: { } setter }
            && (IsOpen(setter) || !Symbol.ContainingType.IsAbstract));

    private bool IsSetBy(IParameterSymbol parameter) =>
        string.Equals(parameter.Name, Symbol.Name, StringComparison.OrdinalIgnoreCase)
        && SymbolEqualityComparer.Default.Equals(parameter.Type, Type);

    private static bool IsOpen(ISymbol symbol) => symbol.DeclaredAccessibility
        is Accessibility.Public or Accessibility.Internal or Accessibility.ProtectedOrInternal;

    private static IEnumerable<DataMember> Candidates(INamedTypeSymbol type)
    {
        foreach (var inherited in type.BaseType is { } parent ? Candidates(parent) : []) yield return inherited;
        foreach (var symbol in type.GetMembers().Where(each => IsOpen(each) && !each.IsStatic && !each.IsOverride))
        {
            if (symbol is IPropertySymbol { IsIndexer: false, GetMethod: not null } property)
                yield return new(symbol, property.Type, null);
            else if (symbol is IFieldSymbol field)
                yield return new(symbol, field.Type, null);
        }
    }
}
