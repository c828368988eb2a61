using System.Globalization;
using Microsoft.Extensions.Configuration;

namespace Capsule.Actors.Settings;

/// <summary>Reads a section of a host's configuration as the <c>capsule</c> section of a settings file.</summary>
internal static class ConfigurationSettings
{
    private const int Deepest = 64;

    public static Setting Read(IConfiguration configuration)
    {
        var place = new SettingsPlace((configuration as IConfigurationSection)?.Path ?? "the configuration", 0);
        if (!configuration.GetChildren().Any())
        {
            throw place.Error("this section is empty or missing; check its name, and that its file is loaded");
        }

        var warnings = new List<string>();
        return new(SettingsKind.Section, "", [Convert(configuration, "capsule", "capsule", place, 0)], warnings)
        {
            Place = place,
            KeyPlace = place,
        };

        Setting Convert(IConfiguration node, string name, string path, SettingsPlace at, int depth)
        {
            var children = depth < Deepest ? node.GetChildren().ToList() : throw at.Error("this is nested too deeply");
            var text = children.Count == 0 ? (node as IConfigurationSection)?.Value : null;
            var isList = children.Count > 0
                && children.Index().All(child => child.Item.Key == child.Index.ToString(CultureInfo.InvariantCulture));
            var parts = children.ConvertAll(child => Convert(
                child,
                isList ? name : child.Key,
                isList ? $"{path}[{child.Key}]" : $"{path}.{child.Key}",
                new(child.Path, 0),
                depth + 1));
            var kind = text is not null ? SettingsKind.Value : isList ? SettingsKind.List : SettingsKind.Section;
            return new(kind, text ?? "", parts, warnings)
            {
                Name = name,
                Path = path,
                Place = at,
                KeyPlace = at,
                IsFromConfiguration = true,
            };
        }
    }
}
