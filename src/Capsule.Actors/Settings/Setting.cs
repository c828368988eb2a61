using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Capsule.Actors.Settings;

internal enum SettingsKind
{
    Value,
    List,
    Section,
}

/// <summary>
/// A section, list or value of a settings file that knows where it was written. Read an optional key as
/// <c>port["baud"]?.AsInt32(min: 1) ?? 115200</c>. A key that is set to <c>null</c> is absent.
/// </summary>
public sealed partial class Setting
{
    private readonly string _text;
    private readonly IReadOnlyList<Setting> _parts;
    private readonly List<string> _warnings;
    private Dictionary<string, Setting>? _byName;

    // All nodes of one file share one list of warnings.
    internal Setting(SettingsKind kind, string text, IReadOnlyList<Setting> parts, List<string> warnings) =>
        (Kind, _text, _parts, _warnings) = (kind, text, parts, warnings);

    internal SettingsKind Kind { get; }

    /// <summary>The key; for an item of a list, the list's key.</summary>
    public string Name { get; internal set; } = "";

    /// <summary>All the keys from the root: "capsule.routes[0].from".</summary>
    public string Path { get; internal init; } = "";

    /// <summary>Where the value was written.</summary>
    internal SettingsPlace Place { get; init; }

    /// <summary>Where the key was written, which a substitution or a line break sets apart from the value.</summary>
    internal SettingsPlace KeyPlace { get; init; }

    /// <summary>There, <c>StaleAfter</c> stands for <c>stale-after</c>, and an empty list is an empty text.</summary>
    internal bool IsFromConfiguration { get; init; }

    /// <summary>What <see cref="Warn"/> has been told so far, by any node of this file.</summary>
    internal IEnumerable<string> Warnings => _warnings.Distinct();

    /// <summary>Whether it has keys.</summary>
    public bool IsSection => Kind == SettingsKind.Section;

    /// <summary>Whether it has items.</summary>
    public bool IsList => Kind == SettingsKind.List;

    /// <summary>The keys of this section, in the order in which they were first written.</summary>
    public IReadOnlyList<Setting> Children =>
        IsSection ? _parts : throw Expected($"a section, as in {Name} {{ ... }}");

    /// <summary>The items of this list. Anything else counts as a list of one.</summary>
    public IReadOnlyList<Setting> Items => IsList || (IsFromConfiguration && ToString() == "") ? _parts : [this];

    /// <summary>A key of this section, or null if it is absent.</summary>
    public Setting? this[string key] =>
        (_byName ??= Children.ToDictionary(child => child.Name, StringComparer.Ordinal)).GetValueOrDefault(key)
        ?? (IsFromConfiguration ? _parts.FirstOrDefault(child => child.Spells(key)) : null);

    /// <summary>The key's value, or an error that shows <paramref name="example"/> as one.</summary>
    public Setting Required(string key, string example = "...") =>
        this[key] ?? throw KeyPlace.Error($"{Label} has no '{key}'; add {key} = {example}");

    /// <summary>
    /// Refuses every other key. Call it first, so that a misspelt key is not reported as a missing one.
    /// </summary>
    public Setting AllowOnly(params IEnumerable<string> keys)
    {
        var known = keys.ToList();
        foreach (var child in IsFromConfiguration ? Children : [])
        {
            var name = known.Contains(child.Name) ? child.Name : known.Find(child.Spells) ?? child.Name;
            (child.Name, _byName) = name != child.Name && Children.Any(other => other.Name == name)
                ? throw child.KeyPlace.Error($"'{name}' is set in two spellings; keep one")
                : (name, default(Dictionary<string, Setting>));
        }

        return Children.FirstOrDefault(child => !known.Contains(child.Name)) is { } unknown
            ? throw unknown.KeyPlace.Error(
                $"unknown key {SavedText.Quote(unknown.Name)} in {Label}; {Suggestion.Hint(unknown.Name, known)}")
            : this;
    }

    /// <summary>An error at this node's line, to be thrown. Say what is wrong, then the likely mend.</summary>
    public SettingsException Error(string message, Exception? cause = null) => Place.Error(message, cause);

    /// <summary>Notes that a value is allowed but probably not meant. The warning has this node's line.</summary>
    public void Warn(string message) => _warnings.Add($"{Place}: {message}");

    /// <summary>An error that reads "'baud' is 'fast'; expected <paramref name="what"/>".</summary>
    public SettingsException Expected(string what) => Error(
        $"{SavedText.Quote(Name)} is {Kind switch
        {
            SettingsKind.Section => "a section",
            SettingsKind.List => "a list",
            _ => SavedText.Quote(_text),
        }}; expected {what}");

    /// <summary>This value as plain HOCON, with every substitution made, which Akka's parser reads safely.</summary>
    internal string ToHocon() => Render(new StringBuilder()).ToString();

    /// <summary>A value's text, or else the list or section as HOCON.</summary>
    public override string ToString() => Kind == SettingsKind.Value ? _text : ToHocon();

    private string Label => Path.Length == 0 ? "the file" : SavedText.Quote(Path);

    private bool Spells(string key) => Name.Replace("-", "", StringComparison.Ordinal)
        .Equals(key.Replace("-", "", StringComparison.Ordinal), StringComparison.OrdinalIgnoreCase);

    private StringBuilder Render(StringBuilder hocon)
    {
        if (Kind == SettingsKind.Value)
        {
            return hocon.Append(Quoted(_text));
        }

        hocon.Append(IsSection ? '{' : '[');
        for (var i = 0; i < _parts.Count; i++)
        {
            _parts[i].Render(hocon.Append(i == 0 ? "" : ", ").Append(IsSection ? $"{Quoted(_parts[i].Name)}: " : ""));
        }

        return hocon.Append(IsSection ? '}' : ']');
    }

    private static string Quoted(string text) =>
        $"\"{JsonEncodedText.Encode(Encoding.UTF8.GetBytes(text), JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}\"";
}
