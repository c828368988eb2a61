namespace Capsule.Actors.TestKit;

/// <summary>One fault that befell a link: an <see cref="AimedFault"/> or an <see cref="AimedByte"/>.</summary>
/// <param name="Link">Which of the run's links.</param>
/// <param name="Aim">What would make it happen again.</param>
internal sealed record LinkFault(int Link, object Aim);

/// <summary>One run of a scenario with one seed, and the faults that it met.</summary>
/// <param name="seed">The seed.</param>
/// <param name="kept">If given, only these faults happen, in place of all that chance would bring.</param>
internal sealed class SeedRun(int seed, IReadOnlyList<LinkFault>? kept = null)
{
    /// <summary>A run with more faults than this is not shrunk.</summary>
    public const int MostFaults = 10_000;

    private readonly Lock _gate = new();
    private readonly List<LinkFault> _faults = [];

    public int Seed => seed;

    public IReadOnlyList<LinkFault>? Kept => kept;

    public List<TestStation> Stations { get; } = [];

    /// <summary>One for each time that a port was given faults.</summary>
    public List<Link> Links { get; } = [];

    public LinkFault[] Faults
    {
        get
        {
            lock (_gate)
            {
                return [.. _faults];
            }
        }
    }

    public Link AddLink(string port, FaultOptions options)
    {
        lock (_gate)
        {
            var number = Links.Count;
            var aims = kept?.Where(fault => fault.Link == number).Select(fault => fault.Aim).ToList();
            Links.Add(new(port, aims is null ? options : Only(aims, options), aim => Note(new(number, aim))));
            return Links[number];
        }
    }

    private static FaultOptions Only(List<object> aims, FaultOptions options) => options with
    {
        FlipBit = 0,
        DropByte = 0,
        DropFrame = 0,
        CutFrame = 0,
        DuplicateFrame = 0,
        CorruptLength = 0,
        Noise = 0,
        Aimed = [.. aims.OfType<AimedFault>()],
        AimedBytes = [.. aims.OfType<AimedByte>()],
    };

    private void Note(LinkFault fault)
    {
        lock (_gate)
        {
            if (_faults.Count <= MostFaults)
            {
                _faults.Add(fault);
            }
        }
    }

    public sealed record Link(string Port, FaultOptions Options, Action<object> Note);
}
