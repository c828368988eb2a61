namespace Capsule.Protocol;

/// <summary>Looks up C++ names such as <c>Link::Flight</c>, whose leading scopes may be left out.</summary>
internal static class QualifiedName
{
    public static List<string> Matches(string name, IEnumerable<string> known) =>
        known.Contains(name) ? [name] : [.. known.Where(full => full.EndsWith("::" + name, StringComparison.Ordinal))];

    public static string Last(string name) => name[(name.LastIndexOf(':') + 1)..];

    public static DefinitionException Ambiguous(string name, IEnumerable<string> matches) =>
        new($"'{name}' is ambiguous; write {string.Join(" or ", matches.Order(StringComparer.Ordinal))}");
}
