using static System.FormattableString;

namespace Capsule.Generators.Layouts;

/// <summary>The loads, stores and shifts for a run of bits in a span, with every offset constant.</summary>
internal sealed class BitCode(string span, int offset, int width, int size, bool bigEndian)
{
    private const string Binary = "global::System.Buffers.Binary.BinaryPrimitives";

    private static readonly int[] WordSizes = [1, 2, 4, 8];

    private int First => offset / 8;

    private int Length => ((offset + width + 7) / 8) - First;

    public string Mask => Invariant($"0x{ulong.MaxValue >> (64 - width):X}UL");

    /// <summary>A <c>ulong</c> whose low bits are the run. The bits above them are whatever lay beside it.</summary>
    public string Load()
    {
        // One wider load is quicker than several exact ones, where the struct has room for it.
        var word = WordSizes.FirstOrDefault(word => word >= Length && word <= size);
        var words = word > 0 ? [(Math.Min(First, size - word), word)] : ExactWords();
        return $"({string.Join(" | ", words.Select(w => Shifted($"(ulong){Load(w)}", Shift(w))))})";
    }

    /// <summary>Statements that merge a masked <c>ulong</c> into bytes that others may share.</summary>
    public IEnumerable<string> Store(string value) => ExactWords().Select(word => word.Size == 1
        ? Invariant($"{span}[{word.Start}] |= (byte){Shifted(value, -Shift(word))};")
        : Invariant($"{Binary}.Write{Name(word)}({Slice(word)}, (global::System.UInt{word.Size * 8})")
            + $"({Load(word)} | {Shifted(value, -Shift(word))}));");

    private List<(int Start, int Size)> ExactWords()
    {
        var words = new List<(int Start, int Size)>();
        for (var done = 0; done < Length; done += words[words.Count - 1].Size)
            words.Add((First + done, WordSizes.Last(word => word <= Length - done)));
        return words;
    }

    /// <summary>How far left a word's lowest bit lies in the value.</summary>
    private int Shift((int Start, int Size) word) =>
        bigEndian ? offset + width - ((word.Start + word.Size) * 8) : (word.Start * 8) - offset;

    private string Load((int Start, int Size) word) =>
        word.Size == 1 ? Invariant($"{span}[{word.Start}]") : $"{Binary}.Read{Name(word)}({Slice(word)})";

    private string Name((int Start, int Size) word) =>
        Invariant($"UInt{word.Size * 8}{(bigEndian ? "Big" : "Little")}Endian");

    private string Slice((int Start, int Size) word) => Invariant($"{span}.Slice({word.Start}, {word.Size})");

    private static string Shifted(string value, int left) =>
        left == 0 ? value : Invariant($"({value} {(left > 0 ? "<<" : ">>")} {Math.Abs(left)})");
}
