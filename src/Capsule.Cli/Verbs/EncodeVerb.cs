using System.CommandLine;
using Capsule.Cli.Hex;
using Capsule.Cli.Shell;
using Capsule.Protocol;

namespace Capsule.Cli.Verbs;

internal static class EncodeVerb
{
    public static Command Create()
    {
        var id = CommonOptions.Integer("--id", "The packet id, from 0 to 255", 0, 255);
        id.Required = true;
        var payload = new Option<string?>("--payload") { Description = "Up to 255 bytes", HelpName = "HEX" };
        var preamble = new Option<string?>("--preamble")
        {
            Description = "Two bytes [default: fffa]",
            HelpName = "HEX",
        };
        var verb = new Command("encode", "Print a frame as hex") { id, payload, preamble };
        verb.SetAction(parsed =>
        {
            var bytes = ReadHex(payload.Name, parsed.GetValue(payload) ?? "");
            if (bytes.Length > byte.MaxValue)
            {
                throw ToolException.Usage(
                    $"--payload has {bytes.Length} bytes, and a frame carries at most 255; split it");
            }

            var start = ReadHex(preamble.Name, parsed.GetValue(preamble) ?? "fffa") is [var first, var second]
                ? new Preamble(first, second)
                : throw ToolException.Usage("--preamble is two bytes, as in fffa");
            Output.Line(Convert.ToHexStringLower(FrameEncoder.Encode((byte)parsed.GetValue(id)!, bytes, start)));
        });
        return verb;
    }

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
