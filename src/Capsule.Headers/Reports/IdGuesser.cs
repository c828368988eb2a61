using System.Text.RegularExpressions;
using Capsule.Protocol;

namespace Capsule.Headers;

/// <summary>Guesses from their names which constant is the id of which struct.</summary>
internal sealed partial class IdGuesser
{
    private const int MostSuggestions = 8;
    private const string Telemetry = "telemetry", Command = "command";

    // These mark a constant as an id, and say nothing of which packet it belongs to.
    private static readonly string[] IdWords =
        ["id", "ids", "packet", "packets", "pkt", "msg", "message", "capsule", "frame", "type"];

    // These mark a constant as something else, as in PACKET_SIZE.
    private static readonly string[] SizeWords = ["size", "len", "length", "max", "min", "num", "count"];

    private readonly List<Candidate> _free;
    private readonly Dictionary<string, string> _guesses = [];

    public IdGuesser(FirmwareHeader header, IReadOnlyList<string> structs)
    {
        var enums = header.Enums.SelectMany(each => each.Value.Members.Select(member => (member.Name, Enum: each.Key)))
            .ToLookup(each => each.Name, each => each.Enum);
        _free =
        [
            .. from constant in header.DeclaredConstants
               where constant.Value is { IsInteger: true, Real: >= 0 and <= byte.MaxValue }
               let family = enums[constant.Key].Append(constant.Key).SelectMany(name => Words(name.Replace(':', '_')))
               where family.Intersect(IdWords).Any() && !Words(constant.Key).Intersect(SizeWords).Any()
               select new Candidate(constant.Key, constant.Value.Integer, Subject(constant.Key)),
        ];

        // The surer kinds of match go first, and take their constants from the others.
        Match(structs, (name, id) => Words(Bare(name)).Except(IdWords).SequenceEqual(Words(id.Name).Except(IdWords)));
        Match(structs, (name, id) => Subject(name).SetEquals(id.Subject));
        Match(structs, (name, id) => Subject(name).Except([Telemetry]).ToHashSet() is { Count: > 0 } words
            && words.SetEquals(id.Subject.Except([Telemetry])));
    }

    /// <summary>Whether a struct's name says that it is sent to the device.</summary>
    public static bool IsCommand(string name) => Subject(name).Contains(Command);

    public string? Guess(string name) => _guesses.GetValueOrDefault(name);

    /// <summary>The ids that no struct took: those that share a word with this one, or else any.</summary>
    public List<string> Suggestions(string name)
    {
        var subject = Subject(name);
        var alike = _free.Where(id => id.Subject.Overlaps(subject))
            .OrderByDescending(id => id.Subject.Intersect(subject).Sum(word => word is Telemetry or Command ? 1 : 2))
            .ToList();
        return [.. (alike.Count > 0 ? alike : _free).Take(MostSuggestions).Select(id => id.Name)];
    }

    // Also parts GPSFix, as the names of settings and of C# types do not.
    private static List<string> Words(string name) => PacketNames.Words(Acronym().Replace(name, "$0_"));

    private static string Bare(string name) => name.EndsWith("_t", StringComparison.Ordinal) ? name[..^2] : name;

    private static HashSet<string> Subject(string name) =>
    [
        .. Words(Bare(name)).Except(IdWords).Select(word => word switch
        {
            "downlink" or "down" or "telem" or "tlm" or "tm" or "data" => Telemetry,
            "uplink" or "up" or "cmd" or "tc" or "telecommand" or "order" => Command,
            _ => word,
        }),
    ];

    // A guess must be the only one, from both sides.
    private void Match(IReadOnlyList<string> structs, Func<string, Candidate, bool> fits)
    {
        var pairs = structs.Except(_guesses.Keys).Select(name => (Name: name, Ids: _free.FindAll(id => fits(name, id))))
            .Where(pair => pair.Ids.Count == 1).GroupBy(pair => pair.Ids[0].Value).ToList();
        foreach (var (name, ids) in pairs.Where(group => group.Count() == 1).Select(group => group.Single()))
        {
            _guesses[name] = ids[0].Name;
            _free.RemoveAll(id => id.Value == ids[0].Value);
        }
    }

    [GeneratedRegex("[A-Z](?=[A-Z][a-z])")]
    private static partial Regex Acronym();

    private sealed record Candidate(string Name, Int128 Value, HashSet<string> Subject);
}
