using System.CommandLine;
using Capsule.Actors.Settings;
using Capsule.Cli.Shell;
using Capsule.Protocol;

namespace Capsule.Cli.Containers;

/// <summary>The flags, output and exit codes are those of the format's own tool, so that scripts carry over.</summary>
internal static class ContainerVerb
{
    public static Command Create()
    {
        var license = new Option<bool>("--license") { Description = "Show the tool's license" };
        var verb = new Command("container", "Write, inspect and open Capsule container files")
        {
            Pack(), Info(), Verify(), Unpack(), new VersionOption(), license,
        };
        verb.SetAction(parsed => Output.Line(parsed.GetValue(license)
            ? "MIT"
            : throw ToolException.Usage("name one of pack, info, verify and unpack\nSee `capsule container --help`.")));
        return verb;
    }

    private static Command Pack()
    {
        var output = FileOption("The container to write", "--out", "-o");
        var payload = FileOption("The payload", "--payload", "-p");
        var encoding = new Option<string?>("--encoding", "-e") { Description = "ASCII (the default), Base64 or CBOR" }
            .AcceptOnlyFromAmong("A", "B", "C");
        var fields = new Option<string[]>("--header")
        {
            Description = "A field, for A; may be repeated",
            HelpName = "K=V",
        };
        var header = FileOption("The header, for B and C; may be empty", "--header-file");
        return Doing(new("pack", "Write a container") { output, payload, encoding, fields, header }, parsed =>
        {
            var (target, letter) = (Required(parsed, output), parsed.GetValue(encoding) ?? "A");
            var body = ContainerFile.ReadPart(Required(parsed, payload));
            var container = letter switch
            {
                "A" => CapsuleContainer.FromAscii(Fields(parsed.GetValue(fields) ?? []), body),
                "B" => CapsuleContainer.FromBytes(ContainerFile.ReadPart(Required(parsed, header)).Span, body.Span),
                _ => CapsuleContainer.FromCbor(ContainerFile.ReadPart(Required(parsed, header)), body),
            };
            File.WriteAllBytes(target, container.ToArray());
            Option unused = letter == "A" ? header : fields;
            if (parsed.GetResult(unused) is { Implicit: false })
            {
                Output.Log($"warning: encoding {letter} does not use {unused.Name}");
            }
        });
    }

    private static Command Info()
    {
        var (file, verify) = (FileArgument(), VerifyFlag());
        return Doing(new("info", "Show a container's prelude and fields") { file, verify }, parsed =>
        {
            var container = ContainerFile.Read(parsed.GetRequiredValue(file), parsed.GetValue(verify));
            Output.Line($"""
                version={container.Version:X4}
                encoding={container.Encoding}
                header_len_encoded={container.StoredHeader.Length}
                payload_len_encoded={container.StoredPayload.Length}
                header_len_decoded={container.Header.Length}
                payload_len_decoded={container.Payload.Length}
                body_crc_declared={container.DeclaredCrc:X8}
                """);
            if (parsed.GetValue(verify))
            {
                Output.Line($"body_crc_computed={container.ComputeCrc():X8}");
            }

            foreach (var (key, value) in container.Fields ?? [])
            {
                Output.Line($"header:{key}={(Console.IsOutputRedirected ? value : Output.Printable(value))}");
            }
        });
    }

    private static Command Verify()
    {
        var file = FileArgument();
        return Doing(new("verify", "Check a container's CRC and encoding") { file }, parsed =>
        {
            ContainerFile.Verify(parsed.GetRequiredValue(file));
            Output.Line("OK");
        });
    }

    private static Command Unpack()
    {
        var (file, verify) = (FileArgument(), VerifyFlag());
        var payload = FileOption("Where the payload goes", "--out-payload", "-o");
        var header = FileOption("Where the header goes", "--out-header");
        var raw = new Option<bool>("--raw") { Description = "Write the blocks as they are stored" };
        payload.Required = true;
        var verb = new Command("unpack", "Write a container's blocks to files") { file, payload, header, verify, raw };
        return Doing(verb, parsed =>
        {
            var container = ContainerFile.Read(parsed.GetRequiredValue(file), parsed.GetValue(verify));
            var stored = parsed.GetValue(raw);
            File.WriteAllBytes(Required(parsed, payload), (stored ? container.StoredPayload : container.Payload).Span);
            if (parsed.GetValue(header) is { } path)
            {
                File.WriteAllBytes(path, (stored ? container.StoredHeader : container.Header).Span);
            }
        });
    }

    private static Command Doing(Command verb, Action<ParseResult> job)
    {
        verb.SetAction(parsed =>
        {
            try
            {
                job(parsed);
                return ExitCode.Success;
            }
            catch (Exception error) when (error is ToolException or ContainerException or UnauthorizedAccessException
                or (IOException and not OutputClosedException) or ArgumentException { ParamName: "path" })
            {
                Output.Log($"Error: {error.Message}");
                return ExitCode.Failed;
            }
        });
        return verb;
    }

    private static IEnumerable<KeyValuePair<string, string>> Fields(string[] given) => given
        .Select(field => field.Split('=', 2) is [var key, var value]
            ? KeyValuePair.Create(key, value)
            : throw ToolException.Failed($"--header {SavedText.Quote(field)} has no '='; write it as KEY=VALUE"))
        .OrderBy(field => field.Key, StringComparer.Ordinal);

    private static string Required(ParseResult parsed, Option<string?> option) =>
        parsed.GetValue(option) ?? throw ToolException.Failed($"{option.Name} is missing; add {option.Name} FILE");

    private static Option<string?> FileOption(string description, string name, params string[] aliases) =>
        new(name, aliases) { Description = description, HelpName = "FILE" };

    private static Argument<string> FileArgument() => new("FILE") { Description = "The container" };

    private static Option<bool> VerifyFlag() => new("--verify") { Description = "Check the CRC and the encoding" };
}
