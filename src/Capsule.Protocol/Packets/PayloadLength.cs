using System.Globalization;

namespace Capsule.Protocol;

/// <summary>The lengths, in bytes, that a payload may have.</summary>
/// <param name="Min">The shortest.</param>
/// <param name="Max">The longest.</param>
public readonly record struct PayloadLength(byte Min, byte Max)
{
    /// <summary>Every length that a frame can carry.</summary>
    public static PayloadLength Any => new(0, byte.MaxValue);

    /// <summary>One length only.</summary>
    public static PayloadLength Exactly(byte length) => new(length, length);

    /// <summary>Whether a payload may have this length.</summary>
    public bool Allows(int length) => length >= Min && length <= Max;

    /// <summary>The lengths in words: "13" or "4 to 255".</summary>
    public override string ToString() =>
        Min == Max ? Min.ToString(CultureInfo.InvariantCulture) : FormattableString.Invariant($"{Min} to {Max}");
}
