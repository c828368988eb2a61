using System.IO.Hashing;
using System.Text;

namespace Capsule.Actors.Recording.Format;

/// <summary>
/// What is kept in memory of a file's <see cref="StationDescription"/>. The definitions are tens of kilobytes, and a
/// folder gains a file with each reload, so only their hash is here.
/// </summary>
/// <param name="Run">Tells one start of a station from all others.</param>
/// <param name="Started">When that was.</param>
/// <param name="Part">The file's place in its run, from 1.</param>
/// <param name="DefinitionsHash">Equal for files that decode alike.</param>
internal sealed record StationSummary(string Run, DateTimeOffset Started, int Part, UInt128 DefinitionsHash)
{
    public static StationSummary Of(StationDescription station) => new(
        station.Run,
        station.Started,
        station.Part,
        XxHash128.HashToUInt128(Encoding.UTF8.GetBytes(station.Definitions())));
}
