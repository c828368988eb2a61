namespace Capsule.Protocol;

/// <summary>The two bytes that start every frame. Any two work, equal ones too.</summary>
/// <param name="First">The first on the wire.</param>
/// <param name="Second">The second.</param>
public readonly record struct Preamble(byte First, byte Second)
{
    /// <summary><c>FF FA</c>, which firmware uses unless told otherwise.</summary>
    public static Preamble Default => new(0xFF, 0xFA);

    /// <summary>The bytes in hex: "FF FA".</summary>
    public override string ToString() => FormattableString.Invariant($"{First:X2} {Second:X2}");
}
