using System.Diagnostics.CodeAnalysis;

namespace Capsule.Protocol;

/// <summary>Which of senax's layouts a message has.</summary>
/// <param name="Mode">With field ids, or positional.</param>
/// <param name="Version">The peer's version. Reading in encode mode takes all versions, whatever this says.</param>
public readonly record struct SenaxFormat(SenaxMode Mode, SenaxVersion Version = SenaxVersion.V0_2_2)
{
    /// <summary>Encode mode of version 0.2.2, which is also the default value.</summary>
    public static SenaxFormat Encode => new(SenaxMode.Encode);

    /// <summary>Pack mode of version 0.2.2.</summary>
    public static SenaxFormat Pack => new(SenaxMode.Pack);

    internal bool IsCurrent => Version == SenaxVersion.V0_2_2;

    internal bool IsOldest => Version is SenaxVersion.V0_1_14 or SenaxVersion.V0_1_15;
}

/// <summary>The two modes of senax.</summary>
public enum SenaxMode
{
    /// <summary>Fields carry ids, so the two sides' schemas may differ.</summary>
    Encode,

    /// <summary>Fields are positional, and a hash guards against differing schemas.</summary>
    Pack,
}

/// <summary>The versions of senax whose bytes differ.</summary>
[SuppressMessage("Naming", "CA1707", Justification = "The underscores stand for a version number's dots.")]
public enum SenaxVersion
{
    /// <summary>Version 0.2.2.</summary>
    V0_2_2,

    /// <summary>Version 0.1.14.</summary>
    V0_1_14,

    /// <summary>Version 0.1.15, whose bytes are those of 0.1.14.</summary>
    V0_1_15,

    /// <summary>Version 0.1.16.</summary>
    V0_1_16,
}

/// <summary>How a struct or an enum variant holds its fields.</summary>
public enum SenaxForm
{
    /// <summary>Fields with names: <c>struct S { a: u8 }</c>.</summary>
    Named,

    /// <summary>Fields by position: <c>struct S(u8)</c>.</summary>
    Tuple,

    /// <summary>No fields: <c>struct S;</c>.</summary>
    Unit,

    /// <summary>The type's one field and nothing else, for a message that is a bare number, list or map.</summary>
    Transparent,
}
