using Capsule.Protocol;

namespace Capsule.Headers;

/// <summary>Turns a header's names into those of settings and of C#.</summary>
internal static class PacketNames
{
    /// <summary>The words of <c>radio::abort_box_t</c> or <c>AbortBox</c>: "abort", "box".</summary>
    public static List<string> Words(string name)
    {
        name = QualifiedName.Last(name);
        var spaced = string.Concat(name.Select((letter, i) =>
            !char.IsLetterOrDigit(letter) ? " "
            : i > 0 && char.IsUpper(letter) && char.IsLower(name[i - 1]) ? $" {letter}"
            : $"{letter}"));
        return [.. spaced.ToLowerInvariant().Split(' ', StringSplitOptions.RemoveEmptyEntries)];
    }

    /// <summary>The words of a type's name, less the <c>_t</c> that marks it as one.</summary>
    public static List<string> TypeWords(string name) =>
        Words(name.EndsWith("_t", StringComparison.Ordinal) ? name[..^2] : name);

    /// <summary>The first of the name, name2, name3 and so on that is not taken, which it then takes.</summary>
    public static string Claim(string name, HashSet<string> taken)
    {
        if (name == "" || char.IsDigit(name[0])) name = "_" + name;
        var free = name;
        for (var i = 2; !taken.Add(free); i++) free = FormattableString.Invariant($"{name}{i}");
        return free;
    }
}
