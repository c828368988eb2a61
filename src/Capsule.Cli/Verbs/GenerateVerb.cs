using System.CommandLine;
using System.Text;
using System.Text.RegularExpressions;
using Capsule.Actors.Settings;
using Capsule.Cli.Shell;
using Capsule.Headers;
using Capsule.Protocol;

namespace Capsule.Cli.Verbs;

internal static partial class GenerateVerb
{
    public static Command Create()
    {
        var files = HeaderFlags.Files();
        var ids = new Option<string[]>("--id")
        {
            Description = "Makes a struct a packet with this id, a number or a constant; may be repeated",
            HelpName = "STRUCT=ID",
        };
        var space = new Option<string>("--namespace")
        {
            Description = "The namespace of the types",
            HelpName = "NAME",
            DefaultValueFactory = _ => "Firmware",
        };
        var file = new Option<string?>("--out")
        {
            Description = "The file to write [default: standard output]",
            HelpName = "FILE",
        };
        var verb = new Command("generate", "Write a header's types and constants as C#") { files, ids, space, file };
        var flags = new HeaderFlags(verb);
        verb.SetAction(parsed =>
        {
            var name = parsed.GetRequiredValue(space);
            if (!Namespace().IsMatch(name))
                throw ToolException.Usage($"--namespace is {SavedText.Quote(name)}; expected a name such as My.Rocket");

            var options = flags.Options(parsed, parsed.GetRequiredValue(files));
            var header = HeaderFlags.Read(options);
            LeaveOutLongStructs(header);
            var packets = Ids(header, parsed.GetValue(ids) ?? []);
            if (packets.Count == 0)
                Output.Log("A header does not say which id carries which struct; make packets with --id STRUCT=ID.");

            var source = Encoding.UTF8.GetBytes(CSharpTypes.Write(header, name, packets));
            if (parsed.GetValue(file) is not { } path) Output.Write(source);
            else if (options.Files.Select(Path.GetFullPath).Contains(Path.GetFullPath(path)))
                throw ToolException.Usage($"--out would overwrite the header {path}; name a .cs file");
            else File.WriteAllBytes(path, source);
        });
        return verb;
    }

    private static void LeaveOutLongStructs(FirmwareHeader header)
    {
        foreach (var (name, type) in header.Structs.Where(found => found.Value.Size > byte.MaxValue).ToList())
        {
            header.Structs.Remove(name);
            header.Refusals[name] = $"it takes {type.Size} bytes, and a C# packet type holds at most 255";
            Output.Log($"warning: {name} is left out: {header.Refusals[name]}");
        }
    }

    private static Dictionary<StructType, byte> Ids(FirmwareHeader header, string[] pairs)
    {
        var ids = new Dictionary<StructType, byte>(ReferenceEqualityComparer.Instance);
        foreach (var pair in pairs)
        {
            if (pair.Split('=', StringSplitOptions.TrimEntries) is not [var name, var value])
                throw ToolException.Usage($"--id is {SavedText.Quote(pair)}; expected STRUCT=ID, such as flight_t=12");
            if (header.Constants.Parse(value) is not { IsInteger: true, Real: >= 0 and <= byte.MaxValue } id)
                throw ToolException.Usage($"--id {pair}: an id is a whole number from 0 to 255");
            if (!ids.TryAdd(header.GetStruct(name).Shape, (byte)id.Integer))
                throw ToolException.Usage($"--id {pair}: {name} has an id already, and a C# type has only one");
        }

        return ids;
    }

    [GeneratedRegex(@"^[\p{L}_]\w*(\.[\p{L}_]\w*)*\z")]
    private static partial Regex Namespace();
}
