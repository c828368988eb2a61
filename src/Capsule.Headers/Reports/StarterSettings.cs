using System.Text.Encodings.Web;
using System.Text.Json;
using Capsule.Protocol;

namespace Capsule.Headers;

/// <summary>A settings file to start from. A header does not tie ids to structs, so ids are guesses.</summary>
internal static class StarterSettings
{
    private static readonly string[] CounterNames =
    [
        "seq", "seqno", "seq_no", "seq_num", "seq_nr", "seq_number", "sequence", "sequence_number", "counter",
        "packet_nbr", "packet_no", "packet_nr", "packet_num", "packet_number", "packet_count", "packet_counter",
        "pkt_num", "pkt_count", "frame_count", "frame_counter", "msg_count",
    ];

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
        foreach (var line in Definitions(header)) yield return line;
        yield return "}";
    }

    private static IEnumerable<string> Definitions(FirmwareHeader header)
    {
        var structs = LayoutRow.Structs(header).Select(found => found.Names[^1]).ToList();
        var (guesser, names) = (new IdGuesser(header, structs), new HashSet<string>());
        var commands = structs.FindAll(IdGuesser.IsCommand);

        yield return "  # Ids are guessed from names: check them, fill in the others, and remove what is only sent.";
        yield return "  # Set stale-after to a few times the period of each packet.";
        yield return "  packets {";
        foreach (var type in structs.Except(commands))
        {
            var counter = CounterOf(header.Structs[type]) is { } field ? $", counter = {Quoted(field)}" : "";
            if (Hint(type) is { } hint) yield return hint;
            yield return $"    {(guesser.Guess(type) is null || IsLong(type) ? "# " : "")}{Name(type)} "
                + $"{{ {IdAndStruct(type)}{counter}, stale-after = 2s }}";
        }

        yield return "  }";
        yield return "";
        yield return "  # A request gives a command's fields, less those that `values { ... }` fixes.";
        yield return "  commands {";
        foreach (var type in commands)
        {
            if (Hint(type) is { } hint) yield return hint;
            yield return $"    # {Name(type)} {{ ports = [radio], {IdAndStruct(type)} }}";
        }

        if (commands.Count == 0) yield return "    # ping { ports = [radio], id = ?, layout = [] }";
        yield return "  }";

        string Name(string type) => PacketNames.Claim(string.Join('_', PacketNames.TypeWords(type)), names);

        string IdAndStruct(string type) =>
            $"id = {(guesser.Guess(type) is { } id ? Quoted(id) : "?")}, struct = {Quoted(type)}";

        bool IsLong(string type) => header.Structs[type].Size > FrameEncoder.MaxPayloadLength;

        string? Hint(string type) =>
            IsLong(type) ? $"    # {type} is too long for Capsule; give the port another framing."
            : guesser.Guess(type) is null && guesser.Suggestions(type) is [_, ..] ids
                ? $"    # The id of {type} may be {string.Join(", ", ids.Select(Quoted))}."
            : null;
    }

    private static string? CounterOf(StructType type) => LayoutRow.Of(type).Find(row =>
        row.Type is ScalarType { Kind: FieldKind.Unsigned, Bits: > 1, Enum: null } && !row.Path.Contains('[')
        && CounterNames.Contains(string.Join('_', PacketNames.Words(row.Path.Split('.')[^1]))))?.Path;

    private static string List(IEnumerable<string> items) => $"[{string.Join(", ", items.Select(Quoted))}]";

    private static string Quoted(string text) => text.All(c => char.IsAsciiLetterOrDigit(c) || c is '_' or '-')
        ? text
        : $"\"{JsonEncodedText.Encode(text, JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}\"";
}
