namespace Capsule.Actors.Settings.Hocon;

/// <summary>A value as it was written, before substitutions are made.</summary>
internal abstract class Syntax(SettingsPlace place)
{
    public SettingsPlace Place => place;
}

internal sealed class TextSyntax(SettingsPlace place, string text, bool quoted) : Syntax(place)
{
    public string Text => text;

    public bool IsNull => !quoted && text == "null";

    /// <summary>Space between the parts of a value: kept between texts, ignored between sections or lists.</summary>
    public bool IsGap => !quoted && string.IsNullOrWhiteSpace(text);
}

internal sealed class ListSyntax(SettingsPlace place, List<Syntax> items) : Syntax(place)
{
    public List<Syntax> Items => items;
}

/// <summary><c>${path}</c>. In an included file it is tried below <see cref="Scope"/> first.</summary>
internal sealed class ReferenceSyntax(SettingsPlace place, string[] path, string[] scope, bool optional) : Syntax(place)
{
    public string[] Path => path;

    public string[] Scope => scope;

    public bool Optional => optional;
}

/// <summary>Values side by side on one line.</summary>
internal sealed class JoinSyntax(SettingsPlace place, List<Syntax> parts) : Syntax(place)
{
    public List<Syntax> Parts => parts;
}

/// <summary><c>key += item</c>.</summary>
internal sealed class AppendSyntax(SettingsPlace place, Syntax item) : Syntax(place)
{
    public Syntax Item => item;
}

/// <summary>
/// All that was written for one key, oldest first. Later values replace, merge with or use earlier ones.
/// </summary>
internal sealed class FieldSyntax(SettingsPlace place) : Syntax(place)
{
    public List<Syntax> Values { get; } = [];
}

internal sealed class SectionSyntax(SettingsPlace place) : Syntax(place)
{
    public OrderedDictionary<string, FieldSyntax> Fields { get; } = new(StringComparer.Ordinal);

    /// <summary>Writes a value over a key's earlier ones. The section takes the value for its own.</summary>
    public void Set(string key, SettingsPlace keyPlace, Syntax value)
    {
        var field = Fields.GetValueOrDefault(key);
        if (field is null || value is TextSyntax or ListSyntax)
        {
            Fields[key] = field = new FieldSyntax(keyPlace);
        }

        if (value is SectionSyntax later && field.Values is [.., SectionSyntax earlier])
        {
            earlier.Absorb(later);
        }
        else
        {
            field.Values.Add(value);
        }
    }

    public void Absorb(SectionSyntax later)
    {
        foreach (var (key, field) in later.Fields)
        {
            field.Values.ForEach(value => Set(key, field.Place, value));
        }
    }
}
