using Capsule.Protocol;

namespace Capsule.Headers;

/// <summary>The part of a header that a station uses: what its settings name, and the enums that those hold.</summary>
internal sealed class HeaderUse
{
    private readonly HashSet<string> _names;
    private readonly HashSet<string> _enumerators = [];

    /// <param name="names">Every name in the settings' values. Those that are not the header's do no harm.</param>
    /// <param name="versions">The versions of the header.</param>
    public HeaderUse(IEnumerable<string> names, params FirmwareHeader[] versions)
    {
        _names = [.. names];
        foreach (var header in versions)
        {
            var held = header.Structs.Where(each => HasStruct(each.Key)).SelectMany(each => LayoutRow.Of(each.Value))
                .Select(row => row.Scalar.Enum).OfType<EnumType>();
            foreach (var type in header.Enums.Where(each => IsNamed(each.Key)).Select(each => each.Value).Union(held))
                _enumerators.UnionWith(type.Members.Select(member => DeclaredName(header, type, member)));

            // Settings may write link::FLIGHT for a plain enum's FLIGHT.
            foreach (var type in header.Enums.Values)
            {
                _enumerators.UnionWith(type.Members.Where(member => IsNamed($"{type.Name}::{member.Name}"))
                    .Select(member => DeclaredName(header, type, member)));
            }
        }
    }

    public bool HasStruct(string name) => IsNamed(name);

    public bool HasConstant(string name) => IsNamed(name) || _enumerators.Contains(name);

    // Only a scoped enum puts its own name before its members'.
    private static string DeclaredName(FirmwareHeader header, EnumType type, EnumMember member) =>
        $"{type.Name}::{member.Name}" is var scoped && header.DeclaredConstants.ContainsKey(scoped)
            ? scoped
            : type.Name[..^QualifiedName.Last(type.Name).Length] + member.Name;

    // Leading scopes may be left out.
    private bool IsNamed(string name) =>
        _names.Contains(name) || (name.Split("::", 2) is [_, var inner] && IsNamed(inner));
}
