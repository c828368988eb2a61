using System.Text.Encodings.Web;
using System.Text.Json;
using Capsule.Protocol;

namespace Capsule.Headers;

/// <summary>A settings file to start from. A header does not tie ids to structs, so ids are guesses.</summary>
internal static class StarterSettings
{
    private static readonly string[] IdWords = ["id", "ids", "packet", "pkt", "msg", "message", "capsule"];

    public static IEnumerable<string> Lines(FirmwareHeader header, HeaderOptions options)
    {
        yield return "capsule {";
        yield return "  header {";
        yield return $"    files = {List(options.Files)}  # relative to this file";
        yield return $"    target = {Quoted(options.Target)}";
        if (options.Defines.Count > 0) yield return $"    defines = {List(options.Defines)}";
        if (options.IncludeDirectories.Count > 0) yield return $"    include-dirs = {List(options.IncludeDirectories)}";
        yield return "  }";
        yield return "";
        yield return "  ports.radio { serial = /dev/ttyACM0, baud = 115200 }  # `capsule ports` lists the devices";
        yield return "";
        yield return "  # Ids are guessed from names: check them, fill in the others, and remove what is only sent.";
        yield return "  packets {";

        var (names, ids) = (new HashSet<string>(), new HashSet<Int128>());
        foreach (var (_, aliases) in LayoutRow.Structs(header))
        {
            var name = PacketNames.Claim(string.Join('_', PacketNames.TypeWords(aliases[^1])), names);
            var id = GuessId(header, aliases[^1]);
            yield return id is not null && ids.Add(header.DeclaredConstants[id].Integer)
                ? $"    {name} {{ id = {Quoted(id)}, struct = {Quoted(aliases[^1])} }}"
                : $"    # {name} {{ id = ?, struct = {Quoted(aliases[^1])} }}";
        }

        yield return "  }";
        yield return "}";
    }

    /// <summary>
    /// The one constant, such as <c>ID_FLIGHT</c> for <c>flight_t</c>, that looks like a struct's id.
    /// </summary>
    private static string? GuessId(FirmwareHeader header, string name)
    {
        var wanted = PacketNames.TypeWords(name).Except(IdWords).ToList();
        var matches = header.DeclaredConstants
            .Where(constant => constant.Value is { IsInteger: true, Real: >= 0 and <= byte.MaxValue })
            .Select(constant => constant.Key)
            .Where(constant => PacketNames.Words(constant).Except(IdWords).SequenceEqual(wanted)
                && PacketNames.Words(constant.Replace(':', '_')).Intersect(IdWords).Any())
            .ToList();
        return matches is [var only] ? only : null;
    }

    private static string List(IEnumerable<string> items) => $"[{string.Join(", ", items.Select(Quoted))}]";

    private static string Quoted(string text) => text.All(c => char.IsAsciiLetterOrDigit(c) || c is '_' or '-')
        ? text
        : $"\"{JsonEncodedText.Encode(text, JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}\"";
}
