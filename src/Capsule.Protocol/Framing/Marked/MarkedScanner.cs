namespace Capsule.Protocol;

internal enum CandidateKind
{
    Noise,
    Frame,
    Unfinished,
    BadChecksum,

    /// <summary>The header is sound, but its id's definition forbids its length.</summary>
    Forbidden,
}

/// <summary>What the bytes at a marker turned out to be.</summary>
/// <param name="Kind">The verdict.</param>
/// <param name="Length">The frame's length; if it is unfinished, the bytes needed to judge it further.</param>
/// <param name="Id">The frame's id.</param>
/// <param name="IsDefined">Whether the catalog has this id and length.</param>
internal readonly record struct Candidate(CandidateKind Kind, int Length = 0, uint Id = 0, bool IsDefined = false);

/// <summary>
/// Judges one candidate for a marked frame; it consumes nothing. The less a frame can prove by itself, the more its
/// neighbours must: see the table in docs/framing.md.
/// </summary>
internal sealed class MarkedScanner
{
    // False markers that each claim a long frame would have the same bytes checked over and over. So each byte of the
    // stream earns this much checking, and a candidate that the credit does not cover is noise.
    private const int CreditPerByte = 64;
    private const int CreditInFrames = 64;

    private readonly FrameEnvelope _envelope;
    private readonly IFrameCatalog _known;
    private readonly bool _hasMarker;
    private readonly long _maxCredit;
    private long _credit;

    public MarkedScanner(FrameEnvelope envelope, IFrameCatalog known)
    {
        (_envelope, _known, _hasMarker) = (envelope, known, !envelope.Marker.IsEmpty);
        _credit = _maxCredit = (long)CreditInFrames * (envelope.Payloads.Max + envelope.Overhead);
    }

    public void Earn(int bytes) => _credit = Math.Min(_maxCredit, _credit + ((long)bytes * CreditPerByte));

    /// <summary>Where the first marker starts, counting a part of one at the very end; otherwise the length.</summary>
    public int Find(ReadOnlySpan<byte> bytes)
    {
        if (_envelope.StartsWithMarker(bytes)) return 0;

        var marker = _envelope.Marker;
        if (bytes.IndexOf(marker) is >= 0 and var whole) return whole;

        var at = Math.Max(0, bytes.Length - marker.Length + 1);
        while (!marker.StartsWith(bytes[at..])) at++;
        return at;
    }

    /// <param name="bytes">Everything from the candidate's first byte on.</param>
    /// <param name="inStep">Whether a good frame ended just before it.</param>
    /// <param name="patient">Whether more bytes may be waited for to settle a doubt about a whole frame.</param>
    public Candidate Judge(ReadOnlySpan<byte> bytes, bool inStep, bool patient)
    {
        var credit = _credit;
        var candidate = Check(bytes, inStep);
        if (candidate.Kind == CandidateKind.Frame && _envelope.ChecksumSize < 2 && _envelope.Overhead > 0)
            candidate = JudgeNeighbours(bytes, candidate, inStep, patient);

        // Only work that ends in a refusal is paid for, so that the way the stream is split changes nothing.
        if (candidate.Kind is CandidateKind.Frame or CandidateKind.Unfinished) _credit = credit;
        return candidate;
    }

    /// <summary>Where the first whole good frame after the first byte starts, or -1.</summary>
    public int FindFrameBehind(ReadOnlySpan<byte> bytes)
    {
        var (credit, at) = (_credit, Next(bytes, 0));
        while (at < bytes.Length && Judge(bytes[at..], inStep: false, patient: false).Kind != CandidateKind.Frame)
        {
            at = Next(bytes, at);
        }

        _credit = credit;
        return at < bytes.Length ? at : -1;
    }

    private int Next(ReadOnlySpan<byte> bytes, int after) => after + 1 + Find(bytes[(after + 1)..]);

    /// <summary>Judges a head alone. The length of a frame that may follow is the longest that it may have.</summary>
    private Candidate ReadHead(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < _envelope.HeadLength)
        {
            var marker = _envelope.Marker;
            var needed = bytes.Length < marker.Length ? bytes.Length + 1 : _envelope.HeadLength;
            var mayBe = bytes.StartsWith(marker) || marker.StartsWith(bytes);
            return mayBe ? new(CandidateKind.Unfinished, needed) : default;
        }

        if (!_envelope.TryReadHead(bytes, out var id, out var length)) return default;
        if (!_envelope.HasLength)
        {
            return _known.LengthsOf(id) is [.., var longest]
                ? new(CandidateKind.Frame, Math.Min(longest.Min, _envelope.Payloads.Max) + _envelope.Overhead, id, true)
                : default;
        }

        var defined = _known.Classify(id, length);
        var kind = defined == Definedness.Forbidden ? CandidateKind.Forbidden : CandidateKind.Frame;
        return new(kind, length + _envelope.Overhead, id, defined == Definedness.Allowed);
    }

    /// <summary>Judges a candidate by its own bytes.</summary>
    private Candidate Check(ReadOnlySpan<byte> bytes, bool inStep)
    {
        var head = ReadHead(bytes);
        if (head.Kind != CandidateKind.Frame) return head;
        if (!inStep && IsStranger(head) && _envelope.ChecksumSize < 4) return default;
        if (_envelope.HasLength) return CheckBody(bytes, head);

        Candidate result = default;
        var lengths = _known.LengthsOf(head.Id);
        foreach (var length in lengths)
        {
            var total = length.Min + _envelope.Overhead;
            if (length.Min < 0 || length.Min > _envelope.Payloads.Max || total == 0) continue;

            result = CheckBody(bytes, head with { Length = total });

            // With nothing else to choose between an id's lengths, a shorter one must have a head behind it.
            if (result.Kind == CandidateKind.Frame && total < head.Length && _envelope.ChecksumSize == 0)
            {
                var next = ReadHead(bytes[total..]);
                if (next.Kind == CandidateKind.Noise) continue;
                if (next.Kind == CandidateKind.Unfinished) return next with { Length = total + next.Length };
            }

            if (result.Kind is CandidateKind.Frame or CandidateKind.Unfinished) break;
        }

        return result;
    }

    private Candidate CheckBody(ReadOnlySpan<byte> bytes, Candidate head)
    {
        if (head.Length > _credit) return default;
        if (bytes.Length < head.Length) return head with { Kind = CandidateKind.Unfinished };

        var frame = bytes[..head.Length];
        if (!_envelope.HasGoodTrailer(frame)) return default;

        _credit -= head.Length;
        return _envelope.HasGoodChecksum(frame) ? head : head with { Kind = CandidateKind.BadChecksum };
    }

    // Without a marker, almost any bytes read as a header, so an id that is not defined counts for little.
    private bool IsStranger(Candidate head) => !_hasMarker && !head.IsDefined && !_known.IsEmpty;

    // A checksum of one byte passes one false candidate in 256, and no checksum passes all.
    private Candidate JudgeNeighbours(ReadOnlySpan<byte> bytes, Candidate frame, bool inStep, bool patient)
    {
        // The usual case, for which no rival need be sought at each byte.
        if (ReadHead(bytes[frame.Length..]).Kind is CandidateKind.Frame or CandidateKind.Forbidden) return frame;

        var needsFollower = _hasMarker
            ? !inStep && _envelope.ChecksumSize == 0 && !_envelope.HasTrailer
            : !inStep || IsStranger(frame);
        var reach = ReachOfRivals(bytes, frame.Length);
        if (reach == 0 && !needsFollower) return frame;

        var follower = ReadHead(bytes[frame.Length..]);
        if (follower.Kind == CandidateKind.Unfinished)
            return patient ? follower with { Length = frame.Length + follower.Length } : frame;
        if (follower.Kind != CandidateKind.Noise) return frame;
        if (needsFollower) return default;
        if (patient && bytes.Length < reach) return new(CandidateKind.Unfinished, reach);

        // A false frame shows by swallowing the start of a real one.
        for (var at = Next(bytes, 0); at < frame.Length; at = Next(bytes, at))
        {
            if (!IsRival(ReadHead(bytes[at..]), at, frame.Length)) continue;

            var rival = Check(bytes[at..], inStep: false);
            if (rival.Kind == CandidateKind.Frame) return default;

            // A rival whose length is shown by the head behind it may need bytes beyond its reach.
            if (rival.Kind == CandidateKind.Unfinished && patient) return rival with { Length = at + rival.Length };
        }

        return frame;
    }

    /// <summary>How far the candidates that start inside a frame reach; 0 if there are none.</summary>
    private int ReachOfRivals(ReadOnlySpan<byte> bytes, int end)
    {
        var reach = 0;
        for (var at = Next(bytes[..end], 0); at < end; at = Next(bytes[..end], at))
        {
            var head = ReadHead(bytes[at..]);
            if (IsRival(head, at, end)) reach = Math.Max(reach, at + head.Length);
        }

        return reach;
    }

    private bool IsRival(Candidate head, int at, int end) => _hasMarker
        ? head.Kind == CandidateKind.Unfinished
            || (head.Kind == CandidateKind.Frame && (head.IsDefined || _known.IsEmpty))
        : head.IsDefined && at + _envelope.HeadLength <= end;
}
