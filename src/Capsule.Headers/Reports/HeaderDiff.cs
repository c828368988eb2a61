using Capsule.Protocol;
using static System.FormattableString;

namespace Capsule.Headers;

/// <summary>One difference. It <paramref name="Breaks"/> if the same bytes may no longer mean the same.</summary>
internal sealed record HeaderChange(bool Breaks, string Text);

/// <summary>Compares what two versions of a header put on the wire.</summary>
internal static class HeaderDiff
{
    /// <summary>Renumbered constants come first: they change what an order means, and no mismatch shows it.</summary>
    public static List<HeaderChange> Between(FirmwareHeader old, FirmwareHeader now, HeaderUse? use = null)
    {
        var constants = Constants(old, now).Where(each => use?.HasConstant(each.Name) ?? true)
            .ToLookup(each => each.IsRenumbered, each => each.Change);
        return [.. constants[true], .. Structs(old, now, use), .. constants[false]];
    }

    /// <summary>The structs of a header that take part in a comparison.</summary>
    public static IEnumerable<(StructType Type, List<string> Names)> Compared(FirmwareHeader header, HeaderUse? use) =>
        LayoutRow.Structs(header)
            .Select(found => (found.Type, Names: found.Names.FindAll(name => use?.HasStruct(name) ?? true)))
            .Where(found => found.Names.Count > 0);

    private static IEnumerable<HeaderChange> Structs(FirmwareHeader old, FirmwareHeader now, HeaderUse? use)
    {
        foreach (var (type, names) in Compared(old, use))
        {
            // A typedef can be pointed at another struct, so each name is followed.
            var kept = names.Where(now.Structs.ContainsKey).DistinctBy(name => now.Structs[name]).ToList();
            foreach (var change in kept.SelectMany(name => Struct(name, type, now.Structs[name]))) yield return change;
            if (kept.Count > 0) continue;

            yield return new(true, now.Refusals.TryGetValue(names[0], out var reason)
                ? $"{names[0]}: can no longer be read: {reason}"
                : $"{names[0]}: removed");
        }

        foreach (var (_, names) in Compared(now, use).Where(found => !found.Names.Exists(old.Structs.ContainsKey)))
        {
            yield return old.Refusals.TryGetValue(names[0], out var reason)
                ? new(true, $"{names[0]}: could not be read before: {reason}")
                : new(false, $"{names[0]}: added");
        }
    }

    private static IEnumerable<HeaderChange> Struct(string name, StructType old, StructType now)
    {
        if (old.Size != now.Size)
            yield return new(true, Invariant($"{name}: resized from {old.Size} to {now.Size} bytes"));

        var (before, after) = (LayoutRow.Of(old), LayoutRow.Of(now));
        var added = after.FindAll(row => !before.Exists(other => other.Path == row.Path));
        foreach (var row in before)
        {
            if (after.Find(other => other.Path == row.Path) is { } same)
            {
                if (string.Join(", ", Differences(row, same)) is not "" and var text)
                    yield return new(true, $"{name}.{row.Path}: {text}");
            }
            else if (added.Find(other => !Differences(row, other).Any()) is { } renamed)
            {
                added.Remove(renamed);
                yield return new(false, $"{name}.{row.Path}: renamed to {renamed.Path}");
            }
            else
            {
                yield return new(true, $"{name}.{row.Path}: removed");
            }
        }

        foreach (var row in added)
            yield return new(true, Invariant($"{name}.{row.Path}: added at bit {row.BitOffset} as {row.TypeWithEnum}"));
    }

    private static IEnumerable<string> Differences(LayoutRow old, LayoutRow now)
    {
        if (old.BitOffset != now.BitOffset)
            yield return Invariant($"moved from bit {old.BitOffset} to {now.BitOffset}");
        if (old.Bits != now.Bits) yield return Invariant($"resized from {old.Bits} to {now.Bits} bits");
        if (old.Scalar.Kind != now.Scalar.Kind || old.Scalar.Enum?.Name != now.Scalar.Enum?.Name
            || (old.Bits == now.Bits && old.TypeName != now.TypeName))
        {
            yield return $"retyped from {old.TypeWithEnum} to {now.TypeWithEnum}";
        }
    }

    private static IEnumerable<(string Name, bool IsRenumbered, HeaderChange Change)> Constants(
        FirmwareHeader old, FirmwareHeader now)
    {
        var newcomers = now.DeclaredConstants.Where(constant => !Has(old, constant.Key, constant.Value))
            .ToLookup(constant => $"{constant.Value}", constant => constant.Key);
        foreach (var (name, value) in old.DeclaredConstants)
        {
            if (Has(now, name, value)) continue;

            var isRenumbered = now.DeclaredConstants.TryGetValue(name, out var other);
            var change = isRenumbered ? $"renumbered from {value} to {other}"
                : now.Constants.Refusals.TryGetValue(name, out var reason) ? $"can no longer be read: {reason}"
                : $"removed, was {value}";
            var heirs = newcomers[$"{value}"].Where(heir => Family(now, heir) == Family(old, name));
            var meaning = string.Join(" and ", heirs) is not "" and var names ? $"; {value} now means {names}" : "";
            yield return (name, isRenumbered, new(true, $"{name}: {change}{meaning}"));
        }

        foreach (var (name, value) in now.DeclaredConstants.Where(c => !old.DeclaredConstants.ContainsKey(c.Key)))
            yield return (name, false, new(false, $"{name}: added as {value}"));
    }

    private static bool Has(FirmwareHeader header, string name, Number value) =>
        header.DeclaredConstants.TryGetValue(name, out var own) && $"{own}" == $"{value}";

    // The enum that a constant belongs to; macros count as one family.
    private static string? Family(FirmwareHeader header, string name) => header.Enums.Values
        .FirstOrDefault(type => type.Members.Any(member => member.Name == QualifiedName.Last(name))
            && type.Name.StartsWith(Scope(name), StringComparison.Ordinal))
        ?.Name;

    private static string Scope(string name) => name[..Math.Max(0, name.LastIndexOf("::", StringComparison.Ordinal))];
}
