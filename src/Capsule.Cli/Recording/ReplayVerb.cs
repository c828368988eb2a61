using System.CommandLine;
using Capsule.Actors.Recording;
using Capsule.Actors.Settings;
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
            foreach (var part in Replay.PartsFor(flags.Builder(parsed), flags.Open(parsed)))
            {
                stop.ThrowIfCancellationRequested();
                var replay = web.Apply(parsed, flags.Builder(parsed)).BuildReplay(part, options);
                replay.Elapsed = elapsed;
                await StationHost.RunAsync(replay.Station, mode, stop, replay.PlayAsync);
                elapsed = replay.Elapsed;
            }
        });
        return verb;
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
