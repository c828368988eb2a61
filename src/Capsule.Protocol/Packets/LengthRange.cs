using System.Globalization;

namespace Capsule.Protocol;

/// <summary>
/// The lengths, in bytes, that a payload may have in any framing. <see cref="PayloadLength"/> is the same for Capsule.
/// </summary>
/// <param name="Min">The shortest.</param>
/// <param name="Max">The longest.</param>
public readonly record struct LengthRange(int Min, int Max)
{
    /// <summary>The longest payload of any framing.</summary>
    internal const int Limit = 65_536;

    /// <summary>One length only.</summary>
    public static LengthRange Exactly(int length) => new(length, length);

    /// <summary>The same lengths.</summary>
    public static implicit operator LengthRange(PayloadLength length) => new(length.Min, length.Max);

    /// <summary>Whether a payload may have this length.</summary>
    public bool Allows(int length) => length >= Min && length <= Max;

    internal bool Overlaps(LengthRange other) => Min <= other.Max && other.Min <= Max;

    /// <summary>The lengths in words: "13" or "4 to 4096".</summary>
    public override string ToString() =>
        Min == Max ? Min.ToString(CultureInfo.InvariantCulture) : FormattableString.Invariant($"{Min} to {Max}");
}
