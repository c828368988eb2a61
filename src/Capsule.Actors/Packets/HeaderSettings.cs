using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Actors.Packets;

/// <summary>Reads the <c>header</c> section.</summary>
internal static class HeaderSettings
{
    public static FirmwareHeader Read(SettingsNode section, IHeaderReader? reader)
    {
        section.AllowOnly("files", "target", "defines", "include-dirs");
        var files = section.Required("files", "[\"packets.h\"]");
        var options = new HeaderOptions(files.AsList(file => Existing(file, File.Exists, "file")))
        {
            Target = section["target"]?.AsString() ?? HeaderOptions.DefaultTarget,
            Defines = section["defines"]?.AsStrings() ?? [],
            IncludeDirectories =
                section["include-dirs"]?.AsList(dir => Existing(dir, Directory.Exists, "folder")) ?? [],
        };
        if (options.Files.Count == 0) throw files.Expected("at least one header");
        if (reader is null)
        {
            throw section.KeyPlace.Error("this station cannot read headers; add the package Capsule.Headers and call "
                + "WithHeaders(new HeaderReader())");
        }

        try
        {
            return reader.Read(options);
        }
        catch (DefinitionException e)
        {
            throw ((e.Setting is null ? null : section[e.Setting]) ?? files).Error(e.Message, e);
        }
    }

    private static string Existing(SettingsNode node, Func<string, bool> exists, string kind) =>
        exists(node.AsPath())
            ? node.AsPath()
            : throw node.Error($"there is no {kind} {node.AsPath()}; a relative path starts at this settings file");
}
