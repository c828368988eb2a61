namespace Capsule.Protocol;

/// <summary>Finds the marker, id and length in frames that end with their checksum.</summary>
internal sealed class HeaderGuess
{
    private const int MaxOffset = 12, MaxIds = 32, MaxUnprovenIds = 8, MaxUncounted = 8;
    private const double Always = 0.97, Mostly = 0.6;

    private readonly ChecksumGuess _checksum;
    private readonly int _room;
    private readonly Item? _length;
    private readonly int _uncounted;
    private readonly Item? _id;
    private readonly byte[] _marker = [];
    private readonly int _end;

    /// <param name="pieces">Frames; without a checksum, also pieces that are not.</param>
    /// <param name="checksum">What ends them.</param>
    /// <param name="isMarked">Whether they start with a marker.</param>
    public HeaderGuess(List<byte[]> pieces, ChecksumGuess checksum, bool isMarked)
    {
        _checksum = checksum;
        (_length, _uncounted) = FindLength(pieces, isMarked ? 1 : 0);
        Frames = _length is not null ? pieces.FindAll(piece => Uncounted(piece, _length) == _uncounted)
            : checksum.Size > 0 ? pieces
            : pieces.OfUsualLengths();
        if (Frames.Count == 0) return;

        _room = Math.Min(MaxOffset, Frames.Min(frame => frame.Length) - checksum.Size);
        LengthsVary = Frames.Select(frame => frame.Length).Commonest().Share < Always;
        var constant = isMarked ? ConstantPrefix(Frames, Math.Min(_room, _length?.Offset ?? _room)) : [];
        _id = FindId(constant.Length);
        _marker = isMarked ? constant[..MarkerLength(constant)] : [];

        // With one kind of packet, the id is a constant like any other, and only its place gives it away.
        if (_id is null && _length?.Offset == _marker.Length + 1 && Values(_marker.Length, 1) == 1)
            _id = new Item("id", _marker.Length, 1, false);
        if (_id is not null) _id = Widen(_id);
        _end = new[] { _marker.Length, _id?.End ?? 0, _length?.End ?? 0, checksum.Skip }.Max();
    }

    /// <summary>The pieces that agree with the guess.</summary>
    public List<byte[]> Frames { get; }

    public bool HasLength => _length is not null;

    public bool HasId => _id is not null;

    public bool LengthsVary { get; }

    public IEnumerable<(uint Id, int Length)> Kinds =>
        Frames.Select(frame => ((uint)(_id?.Read(frame) ?? 0), frame.Length - _end - _checksum.Size));

    /// <summary>The bytes, up to a limit, with which nearly all frames start.</summary>
    public static byte[] ConstantPrefix(List<byte[]> frames, int limit) =>
    [
        .. Enumerable.Range(0, limit).Select(at => frames.Select(f => at < f.Length ? f[at] : -1).Commonest())
            .TakeWhile(usual => usual is { Value: >= 0, Share: >= Always }).Select(usual => (byte)usual.Value),
    ];

    public FramingOptions ToOptions(FramingType type)
    {
        var header = new List<string>();
        for (var at = _marker.Length; at < _end;)
        {
            var item = at == _length?.Offset ? _length : at == _id?.Offset ? _id : new($"byte{at}", at, 1, false);
            header.Add($"u{8 * item.Size} {item.Name}");
            at = item.End;
        }

        var isBig = (_length is { Size: 2 } ? _length : _id is { Size: 2 } ? _id : null)?.BigEndian
            ?? _checksum.BigEndian;
        return new FramingOptions(type)
        {
            Marker = [.. _marker],
            Header = [.. header],
            BigEndian = isBig,
            LengthAdjust = HasLength ? _uncounted - _end - _checksum.Size : 0,
            Checksum = _checksum.Checksum,
            ChecksumBigEndian = _checksum.Size > 1 ? _checksum.BigEndian : null,
            ChecksumSkip = _checksum.Size > 0 ? _checksum.Skip : null,
        };
    }

    private static int Uncounted(byte[] frame, Item length) =>
        frame.Length < length.End ? int.MinValue + frame.Length : frame.Length - length.Read(frame);

    // A length is a number that falls short of its frame's by the same few bytes every time.
    private (Item?, int) FindLength(List<byte[]> pieces, int first)
    {
        var isConstant = pieces.Select(piece => piece.Length).Commonest().Share >= Mostly;
        for (var at = first; at < MaxOffset; at++)
        {
            foreach (var size in (int[])[2, 1])
            {
                foreach (var isBig in (bool[])[_checksum.BigEndian, !_checksum.BigEndian])
                {
                    var item = new Item("length", at, size, isBig);
                    var (uncounted, share) = pieces.Select(piece => Uncounted(piece, item)).Commonest();
                    if (share < (_checksum.Size > 0 ? Always : Mostly) || uncounted < -MaxUncounted / 2
                        || uncounted > item.End + _checksum.Size + MaxUncounted) continue;

                    // Where most frames are as long as each other, any small constant would pass.
                    var agreeing = pieces.FindAll(piece => Uncounted(piece, item) == uncounted);
                    var isProven = !isConstant || agreeing.Select(piece => piece.Length).Commonest().Share < Always;
                    var isPlain = at <= first + 4 && uncounted >= 0 && uncounted <= item.End + _checksum.Size + 1
                        && item.Read(agreeing[0]) > 0 && share >= 0.8;
                    if ((isProven || isPlain) && agreeing.TrueForAll(p => p.Length >= item.End + _checksum.Size))
                        return (item, uncounted);
                }
            }
        }

        return (null, 0);
    }

    // An id takes few values. It is proven if it decides the length; otherwise it must stand where ids do, and change
    // often, as a state does not.
    private Item? FindId(int first)
    {
        var free = Enumerable.Range(first, Math.Max(0, Math.Min(_room - first, 6))).Where(IsFree).ToList();
        var few = free.FindAll(at => Values(at, 1) is > 1 and <= MaxIds and var count && 3 * count <= Frames.Count);
        var at = few.Where(at => LengthsVary && DecidesLength(at))
            .Concat(few.Where(at => at < _length?.Offset || (at == free[0] && Values(at, 1) <= MaxUnprovenIds
                && 10 * Frames.Zip(Frames.Skip(1)).Count(pair => pair.First[at] != pair.Second[at]) >= Frames.Count)))
            .FirstOrDefault(-1);
        return at < 0 ? null : new Item("id", at, 1, false);
    }

    // Two bytes between marker and length are one id if the other is 0, or varies and adds few values.
    private Item Widen(Item id)
    {
        var at = _marker.Length;
        if (_length?.Offset != at + 2 || id.Offset > at + 1 || Values(at, 2) > MaxIds) return id;

        var other = id.Offset == at ? at + 1 : at;
        var isBig = _length.Size == 2 ? _length.BigEndian : other == at;
        return Values(other, 1) > 1 || Frames[0][other] == 0 ? new Item("id", at, 2, isBig) : id;
    }

    private int MarkerLength(byte[] constant)
    {
        // A checksum mostly starts where the marker ends. Failing that, constants of the payload must be kept out.
        var isBounded = constant.Length == _length?.Offset || constant.Length == _id?.Offset;
        var length = _checksum.Skip > 0 && _checksum.Skip <= constant.Length ? _checksum.Skip
            : !isBounded && _id is null && _length is null ? Math.Min(constant.Length, 2)
            : _id is null && constant.Length == _length?.Offset && constant.Length > 2 ? constant.Length - 1
            : constant.Length;
        while (length > 1 && (length > FramingRules.MaxMarkerLength || constant[length - 1] == 0)) length--;
        return length;
    }

    private bool IsFree(int at) => _length is null || at < _length.Offset || at >= _length.End;

    private bool DecidesLength(int at) => Frames.GroupBy(frame => frame[at], frame => frame.Length)
        .Sum(lengths => lengths.Commonest().Share * lengths.Count()) >= 0.95 * Frames.Count;

    /// <summary>How many values stand at a place. Without a checksum, a few rare ones are put down to damage.</summary>
    private int Values(int at, int size)
    {
        var counts = Frames.CountBy(new Item("", at, size, false).Read).ToList();
        var rare = _checksum.Size > 0 ? 0 : counts.Count(entry => entry.Value == 1);
        return counts.Count - (20 * rare <= Frames.Count ? rare : 0);
    }

    private sealed record Item(string Name, int Offset, int Size, bool BigEndian)
    {
        public int End => Offset + Size;

        public int Read(byte[] frame) => Size == 1 ? frame[Offset]
            : BigEndian ? (frame[Offset] << 8) | frame[Offset + 1]
            : (frame[Offset + 1] << 8) | frame[Offset];
    }
}
