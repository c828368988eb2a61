using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using Capsule.Actors.Settings;
using Capsule.Actors.Transports.Sockets;
using Capsule.Cli.Shell;
using Capsule.Cli.Web;

namespace Capsule.Cli.Verbs;

internal static class SendVerb
{
    private const string ListenVariable = "CAPSULE_LISTEN";

    private static readonly TimeSpan ExplainWaitAfter = TimeSpan.FromSeconds(5);

    public static Command Create()
    {
        var name = new Argument<string>("COMMAND") { Description = "A command of the station's settings" };
        var values =
            new Argument<string[]>("field=value") { Description = "Its arguments", Arity = ArgumentArity.ZeroOrMore };
        var yes = new Option<bool>("--yes", "-y") { Description = "Confirm a hazardous command" };
        var cancel =
            new Option<bool>("--cancel") { Description = "Take back the command's unfinished requests instead" };
        var config =
            CommonOptions.Config("The settings that give the address and token [default: ./HOCON.conf, if there]");
        var url = new Option<string?>("--url")
        {
            Description = $"The station's address; its token comes from {WebFlag.TokenVariable}",
            HelpName = "URL",
        };
        var certificate = new Option<string?>("--certificate")
        {
            Description = "The station's own certificate, if no authority signed it",
            HelpName = "FILE",
        };
        var json = CommonOptions.Json("Print the final event as JSON");
        var verb = new Command("send", "Command a running station, and wait for the outcome")
        {
            name, values, yes, cancel, config, url, certificate, json,
        };
        verb.SetAction((parsed, stop) =>
        {
            var (command, arguments) = (parsed.GetRequiredValue(name), ReadValues(parsed.GetValue(values) ?? []));
            JsonObject request = !parsed.GetValue(cancel)
                ? new() { ["command"] = command, ["values"] = arguments, ["confirm"] = parsed.GetValue(yes) }
                : arguments.Count == 0 ? new() { ["cancel"] = command }
                : throw ToolException.Usage("--cancel takes only the command's name");
            var client = Find(parsed.GetValue(config), parsed.GetValue(url) is { } text ? ReadUrl(text) : null);
            client = client with
            {
                Token = client.Token ?? WebFlag.Token,
                Trusted = parsed.GetValue(certificate) is { } file ? StationClient.Trust(file) : client.Trusted,
            };
            return SendAsync(client, request, parsed.GetValue(json), stop);
        });
        return verb;
    }

    private static async Task<int> SendAsync(
        StationClient client, JsonObject request, bool asJson, CancellationToken stop)
    {
        var sending = client.SendAsync(request, stop);
        if (await Task.WhenAny(sending, Task.Delay(ExplainWaitAfter, CancellationToken.None)) != sending)
        {
            Output.Log("No outcome yet. Ctrl-C ends the wait, but not the command.");
        }

        var (succeeded, last) = await sending;
        var reason = TextOf(last, "reason")
            ?.Replace("confirm the request", "confirm it with --yes", StringComparison.Ordinal)
            .Replace("send Authorization: Bearer TOKEN", $"set {WebFlag.TokenVariable}", StringComparison.Ordinal);
        if (asJson)
        {
            Output.Line(JsonSerializer.Serialize(last));
        }
        else if (TextOf(last, "state") is { } state)
        {
            Output.Line(Output.Printable($"{TextOf(last, "name")} {state}{(reason is null ? "" : ": ")}{reason}"));
        }
        else
        {
            throw ToolException.Failed(Output.Printable($"{reason}"));
        }

        return succeeded ? ExitCode.Success : ExitCode.Failed;
    }

    // With --url alone, the token of whatever file lies here is not handed to another station.
    private static StationClient Find(string? file, Uri? url) =>
        file is not null ? StationClient.FromSettings(file, url)
        : url is not null ? new(url)
        : File.Exists(CommonOptions.DefaultSettingsFile)
            ? StationClient.FromSettings(CommonOptions.DefaultSettingsFile, url)
        : new(StationClient.UrlOf(Environment.GetEnvironmentVariable(ListenVariable)));

    private static Uri ReadUrl(string text) =>
        !text.Contains("://", StringComparison.Ordinal) && HostAndPort.TryParse(text) is not null
            ? StationClient.UrlOf(text)
        : Uri.TryCreate(text.TrimEnd('/') + "/", UriKind.Absolute, out var url) && url.Scheme is "http" or "https" ? url
        : throw ToolException.Usage(
            $"--url is {SavedText.Quote(text)}; expected an address such as http://127.0.0.1:8420");

    private static JsonObject ReadValues(string[] pairs)
    {
        JsonObject values = [];
        foreach (var pair in pairs)
        {
            if (pair.Split('=', 2) is not [[not '-', ..] field, var value])
            {
                throw ToolException.Usage(
                    $"{SavedText.Quote(pair)} is not understood; write an argument as field=value");
            }

            if (!values.TryAdd(field, value))
            {
                throw ToolException.Usage($"{SavedText.Quote(field)} is given twice; give it once");
            }
        }

        return values;
    }

    private static string? TextOf(JsonElement json, string key) =>
        json.TryGetProperty(key, out var value) ? $"{value}" : null;
}
