using Capsule.Actors.Settings;
using Capsule.Protocol;

namespace Capsule.Actors.Packets;

/// <summary>Reads the <c>header</c> section.</summary>
internal static class HeaderSettings
{
    public static HeaderOptions ReadOptions(Setting section)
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
        return options.Files.Count > 0 ? options : throw files.Expected("at least one header");
    }

    public static FirmwareHeader Read(Setting section, IHeaderReader? reader)
    {
        var options = ReadOptions(section);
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
            throw (section[e.Setting ?? "files"] ?? section.Required("files")).Error(e.Message, e);
        }
    }

    private static string Existing(Setting node, Func<string, bool> exists, string kind) =>
        exists(node.AsPath())
            ? node.AsPath()
            : throw node.Error($"there is no {kind} {node.AsPath()}; a relative path starts at this settings file");
}
