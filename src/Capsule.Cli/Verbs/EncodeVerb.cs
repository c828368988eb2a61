using System.CommandLine;
using System.Text;
using Capsule.Actors.Settings;
using Capsule.Cli.Hex;
using Capsule.Cli.Shell;
using Capsule.Protocol;

namespace Capsule.Cli.Verbs;

internal static class EncodeVerb
{
    public static Command Create()
    {
        var id = new Option<string?>("--id")
        {
            Description = "The packet id: from 0 to 255 for Capsule, and none for a framing without ids",
            HelpName = "N",
        };
        var payload = new Option<string?>("--payload") { Description = "The payload's bytes", HelpName = "HEX" };
        var text = new Option<string?>("--text") { Description = "The payload as text, such as a line" };
        var preamble = new Option<string?>("--preamble")
        {
            Description = "Capsule's two bytes [default: fffa]",
            HelpName = "HEX",
        };
        var verb = new Command("encode", "Print a frame as hex") { id, payload, text, preamble };
        var framingFlag = new FramingFlag(verb);
        verb.SetAction(parsed =>
        {
            var framing = WithPreamble(framingFlag.Read(parsed) ?? Framings.Capsule, parsed.GetValue(preamble));
            var framer = framing.CreateFramer();
            var number = ReadId(parsed.GetValue(id), framer.MaxId);
            var bytes = (parsed.GetValue(payload), parsed.GetValue(text)) switch
            {
                (var hex, null) => ReadHex(payload.Name, hex ?? ""),
                (null, var line) => Encoding.UTF8.GetBytes(line),
                _ => throw ToolException.Usage("--text takes the place of --payload; give one of them"),
            };
            Output.Line(framer.GetRefusal(number, bytes) is { } refusal
                ? throw ToolException.Usage(refusal)
                : Convert.ToHexStringLower(framing.Encode(number, bytes)));
        });
        return verb;
    }

    private static uint ReadId(string? text, uint max) =>
        text is null ? (max == 0 ? 0u : throw ToolException.Usage("Option '--id' is required."))
        : Quantities.Integer(text) is { } id && id >= 0 && id <= max ? (uint)id
        : throw ToolException.Usage($"--id is {SavedText.Quote(text)}; expected a whole number from 0 to {max}");

    private static IFraming WithPreamble(IFraming framing, string? preamble) =>
        preamble is null ? framing
        : framing is not CapsuleFraming ? throw ToolException.Usage("only Capsule has a --preamble; remove it")
        : ReadHex("--preamble", preamble) is [var first, var second] ? new CapsuleFraming(new(first, second))
        : throw ToolException.Usage("--preamble is two bytes, as in fffa");

    private static byte[] ReadHex(string option, string text)
    {
        try
        {
            return HexText.Parse(text);
        }
        catch (FormatException cause)
        {
            throw ToolException.Usage($"{option}: {cause.Message}", cause);
        }
    }
}
