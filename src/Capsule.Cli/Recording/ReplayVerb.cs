using System.CommandLine;
using Capsule.Actors.Recording;
using Capsule.Actors.Settings;
using Capsule.Actors.Web.Serving;
using Capsule.Cli.Printing;
using Capsule.Cli.Running;
using Capsule.Cli.Shell;
using Capsule.Cli.Web;

namespace Capsule.Cli.Recording;

internal static class ReplayVerb
{
    public static Command Create()
    {
        var speed = new Option<string?>("--speed")
        {
            Description = "Times real time, or max [default: 1]",
            HelpName = "N|max",
        };
        var (json, quiet) = (CommonOptions.Json(), CommonOptions.Quiet());
        var verb = new Command("replay", "Play a recording through the station, opening no device")
        {
            speed,
            json,
            quiet,
        };
        var flags = new RecordingFlags(verb);
        var web = new WebFlag(verb);
        var stay = new Option<bool>("--stay") { Description = "Keep serving the console after the end, until Ctrl-C" };
        verb.Options.Add(stay);
        verb.SetAction(async (parsed, stop) =>
        {
            var (from, to) = flags.Window(parsed);
            var options = new ReplayOptions
            {
                Speed = SpeedOf(parsed.GetValue(speed)),
                From = from,
                To = to,
                OnWarning = RecordingFlags.Warn,
            };
            var mode = new RunMode(parsed.GetValue(json), parsed.GetValue(quiet))
            {
                TakesRequests = false,
                MayBeLive = double.IsFinite(options.Speed),
            };

            var elapsed = TimeSpan.Zero;
            var parts = Replay.PartsFor(flags.Builder(parsed), flags.Open(parsed));
            foreach (var part in parts)
            {
                stop.ThrowIfCancellationRequested();
                var replay = web.Apply(parsed, flags.Builder(parsed)).BuildReplay(part, options);
                replay.Elapsed = elapsed;
                var stays = parsed.GetValue(stay) && part == parts[^1];
                await StationHost.RunAsync(
                    replay.Station, mode, stop, stays ? ending => PlayAndStayAsync(replay, ending) : replay.PlayAsync);
                elapsed = replay.Elapsed;
            }
        });
        return verb;
    }

    private static async Task PlayAndStayAsync(Replay replay, CancellationToken ending)
    {
        if (!replay.Station.Parts.OfType<WebPart>().Any())
        {
            throw ToolException.Usage("--stay keeps the console up, and there is none; add --web 8420");
        }

        await replay.PlayAsync(ending);
        ErrorLog.Instance.Write("The recording has ended. The console stays up until Ctrl-C.");
        await Task.Delay(Timeout.Infinite, ending);
    }

    private static double SpeedOf(string? text) => text switch
    {
        null => 1,
        "max" => ReplayOptions.MaxSpeed,
        _ => Quantities.Number(text) is > 0 and var times
            ? times
            : throw ToolException.Usage(
                $"--speed is {SavedText.Quote(text)}; expected a number above 0, such as 0.5 or 10, or max"),
    };
}
