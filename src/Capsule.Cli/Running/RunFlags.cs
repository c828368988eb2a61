using System.CommandLine;
using Capsule.Cli.Shell;

namespace Capsule.Cli.Running;

/// <summary>How a station's events are shown, and for how long it runs.</summary>
internal sealed record RunMode(bool Json, bool Quiet = false, TimeSpan? For = null)
{
    /// <summary>Whether standard input carries requests.</summary>
    public bool TakesRequests { get; init; } = Json;

    /// <summary>Whether a terminal gets the live table, which shows the latest values and not every packet.</summary>
    public bool MayBeLive { get; init; } = true;
}

/// <summary>The flags of every verb that runs a station.</summary>
internal sealed class RunFlags
{
    private readonly Option<bool> _json = CommonOptions.Json(
        "Print events as JSON lines, and take requests on standard input");
    private readonly Option<bool> _quiet = CommonOptions.Quiet();
    private readonly Option<TimeSpan?> _for = CommonOptions.Duration("--for", "Stop after this long, such as 10s");

    public RunFlags(Command verb)
    {
        verb.Options.Add(_json);
        verb.Options.Add(_quiet);
        verb.Options.Add(_for);
    }

    public RunMode Read(ParseResult parsed) =>
        new(parsed.GetValue(_json), parsed.GetValue(_quiet), parsed.GetValue(_for));
}
