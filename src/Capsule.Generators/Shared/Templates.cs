using System.Globalization;
using Microsoft.CodeAnalysis;

namespace Capsule.Generators;

/// <summary>Small pieces that the wire-format generators build their code from.</summary>
internal static class Templates
{
    /// <summary>Puts an expression where a piece of code has <c>$</c>, which no C# name holds.</summary>
    public static string Of(this string template, string value) => template.Replace("$", value);

    /// <summary>Fills the slots of <see cref="DataMember.Construction"/>.</summary>
    public static string Fill(this string construction, IEnumerable<string> values) =>
        string.Format(CultureInfo.InvariantCulture, construction, [.. values]);

    /// <summary>A type's name with its namespace, and without type arguments or keywords.</summary>
    public static string PlainName(this ITypeSymbol type) =>
        type is IArrayTypeSymbol { IsSZArray: true } ? "[]" : $"{type.ContainingNamespace}.{type.Name}";

    /// <summary>The type of a list's items, or null if the type is not a list.</summary>
    public static ITypeSymbol? ListItem(this ITypeSymbol type) => type.PlainName() switch
    {
        "[]" => ((IArrayTypeSymbol)type).ElementType,
        "System.Collections.Generic.List" or "System.Collections.Generic.IList"
            or "System.Collections.Generic.IReadOnlyList" or "System.Collections.Generic.IReadOnlyCollection"
            or "System.Collections.Immutable.ImmutableArray" => ((INamedTypeSymbol)type).TypeArguments.FirstOrDefault(),
        _ => null,
    };

    public static bool IsByteMemory(this ITypeSymbol type) => type.PlainName() == "System.ReadOnlyMemory"
        && type is INamedTypeSymbol { TypeArguments: { Length: 1 } arguments }
        && arguments[0].SpecialType == SpecialType.System_Byte;

    /// <summary>Whether a type has one of our interfaces about itself, or will have once generators have run.</summary>
    public static bool Has(this ITypeSymbol type, string @interface, string attribute) =>
        type.Attribute(attribute) is not null
        || (type is ITypeParameterSymbol parameter
            ? parameter.ConstraintTypes.OfType<INamedTypeSymbol>()
            : type.AllInterfaces)
            .Any(each => each.PlainName() == @interface
                && SymbolEqualityComparer.Default.Equals(each.TypeArguments[0], type));

    public static IEnumerable<IFieldSymbol> EnumMembers(this ITypeSymbol type) =>
        type.GetMembers().OfType<IFieldSymbol>().Where(member => member.HasConstantValue);

    public static bool IsSet(this AttributeData? attribute, string option) => attribute.Named(option) is true;

    public static string Number(long value) => value.ToString(CultureInfo.InvariantCulture);
}
