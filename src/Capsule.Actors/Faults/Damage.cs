using Capsule.Protocol;

namespace Capsule.Actors.Faults;

/// <summary>
/// Harms the bytes of one direction. It goes byte by byte and draws its chances in that order, so the outcome depends
/// on the seed and the bytes, and not on how they were split.
/// </summary>
internal sealed class Damage(FaultOptions options, Random random)
{
    private const int MostNoise = 16;

    private readonly int[] _seenByAim = new int[options.Aimed.Count];
    private readonly ILookup<long, AimedByte> _aimedBytes = options.AimedBytes.ToLookup(aimed => aimed.Offset);
    private IReadOnlyList<int> _givenDraws = [];
    private List<int> _draws = [];
    private int _frames;

    // Counts the sender's bytes, so that no fault of a frame moves a later byte's offset.
    private long _offset;

    /// <summary>Is told of each frame that is harmed, with its id. Its draws are filled in afterwards.</summary>
    public Action<AimedFault, uint>? OnFault { get; set; }

    public Action<AimedByte>? OnByteFault { get; set; }

    /// <summary>Adds what survives of these bytes to <paramref name="output"/>.</summary>
    public void Apply(ReadOnlySpan<byte> bytes, Progress stream, List<byte> output)
    {
        foreach (var value in bytes)
        {
            if (stream.Left > 0)
            {
                Continue(value, stream, output);
            }
            else if (options.HarmsFrames || stream.Frame.Count > 0)
            {
                Seek(value, stream, output);
            }
            else
            {
                Pass(value, output);
            }
        }
    }

    /// <summary>The same for any other framing, whose frames are held back until they are whole.</summary>
    public void Apply(ReadOnlySpan<byte> bytes, FrameCutter stream, List<byte> output)
    {
        if (!options.HarmsFrames)
        {
            Pass([.. stream.Flush(), .. bytes], output);
            return;
        }

        foreach (var (id, piece) in stream.Cut(bytes))
        {
            var fault = id is null ? null : Choose(id.Value);
            if (fault == FrameFault.CorruptLength)
            {
                piece[stream.LengthOffset ?? Draw(0, piece.Length)] ^= (byte)Draw(1, 256);
            }

            for (var stray = fault == FrameFault.Noise ? Draw(1, MostNoise + 1) : 0; stray > 0; stray--)
            {
                output.Add(Draw(0, 2) == 0 ? piece[0] : (byte)Draw(0, 256));
            }

            var end = _offset + piece.Length;
            Pass(
                fault switch
                {
                    FrameFault.DropFrame => [],
                    FrameFault.CutFrame => piece[..Math.Min(Draw(1, piece.Length), piece.Length - 1)],
                    _ => piece,
                },
                output);
            _offset = end;
            PassAgain(fault == FrameFault.DuplicateFrame ? piece : [], output);
        }
    }

    // A frame's fate is settled at its header, so at most three bytes are ever held back.
    private void Seek(byte value, Progress stream, List<byte> output)
    {
        var (header, (first, second)) = (stream.Frame, stream.Preamble);
        header.Add(value);
        while (header.Count > 0 && (header[0] != first || (header.Count > 1 && header[1] != second)))
        {
            Pass(header[0], output);
            header.RemoveAt(0);
        }

        if (header is not [_, _, var id, var length])
        {
            return;
        }

        var (fault, size) = (Choose(id), FrameEncoder.CodedLength(length));
        stream.Left = size - header.Count;
        stream.Twice = fault == FrameFault.DuplicateFrame;
        stream.Survivors =
            fault switch { FrameFault.DropFrame => 0, FrameFault.CutFrame => Draw(1, size), _ => size };
        header[^1] ^= (byte)(fault == FrameFault.CorruptLength ? Draw(1, 256) : 0);
        for (var stray = fault == FrameFault.Noise ? Draw(1, MostNoise + 1) : 0; stray > 0; stray--)
        {
            output.Add(Draw(0, 4) switch { 0 => first, 1 => second, _ => (byte)Draw(0, 256) });
        }

        Pass(header.Take(stream.Survivors), output);
        _offset += Math.Max(0, header.Count - stream.Survivors);
    }

    private void Continue(byte value, Progress stream, List<byte> output)
    {
        stream.Frame.Add(value);
        if (stream.Frame.Count <= stream.Survivors)
        {
            Pass(value, output);
        }
        else
        {
            _offset++;
        }

        if (--stream.Left == 0)
        {
            PassAgain(stream.Twice ? stream.Frame : [], output);
            stream.Frame.Clear();
        }
    }

    private FrameFault? Choose(uint id)
    {
        (_frames, _givenDraws) = (_frames + 1, []);
        FrameFault? chosen =
            Happens(options.DropFrame) ? FrameFault.DropFrame
            : Happens(options.CutFrame) ? FrameFault.CutFrame
            : Happens(options.DuplicateFrame) ? FrameFault.DuplicateFrame
            : Happens(options.CorruptLength) ? FrameFault.CorruptLength
            : Happens(options.Noise) ? FrameFault.Noise
            : null;
        foreach (var (index, aimed) in options.Aimed.Index())
        {
            if ((aimed.FrameId ?? id) == id && _seenByAim[index] < aimed.Nth && ++_seenByAim[index] == aimed.Nth)
            {
                (chosen, _givenDraws) = (aimed.Fault, aimed.Draws);
            }
        }

        if (chosen is { } fault)
        {
            _draws = [];
            OnFault?.Invoke(new(fault, Nth: _frames) { Draws = _draws }, id);
        }

        return chosen;
    }

    private void Pass(IEnumerable<byte> values, List<byte> output)
    {
        foreach (var value in values)
        {
            Pass(value, output);
        }
    }

    private void PassAgain(IReadOnlyCollection<byte> copy, List<byte> output)
    {
        _offset -= copy.Count;
        Pass(copy, output);
    }

    private void Pass(byte value, List<byte> output)
    {
        var offset = _offset++;
        var fault = Happens(options.DropByte) ? new AimedByte(offset)
            : Happens(options.FlipBit) ? new AimedByte(offset, random.Next(8))
            : _aimedBytes.Count > 0 ? _aimedBytes[offset].FirstOrDefault()
            : null;
        if (fault is not null)
        {
            OnByteFault?.Invoke(fault);
        }

        if (fault is not { FlipBit: null })
        {
            output.Add(fault?.FlipBit is { } bit ? (byte)(value ^ (1 << bit)) : value);
        }
    }

    // A detail of the current frame's fault, below a limit. One that is given but does not fit is drawn afresh.
    private int Draw(int min, int limit)
    {
        var draw = _draws.Count < _givenDraws.Count && _givenDraws[_draws.Count] is var given
            && given >= min && given < limit
            ? given
            : random.Next(min, limit);
        _draws.Add(draw);
        return draw;
    }

    private bool Happens(double chance) => chance > 0 && random.NextDouble() < chance;

    /// <summary>How far one sender's stream has come within a frame.</summary>
    public sealed class Progress(Preamble preamble)
    {
        public Preamble Preamble => preamble;

        public List<byte> Frame { get; } = [];

        public int Left { get; set; }

        public int Survivors { get; set; }

        public bool Twice { get; set; }
    }
}
