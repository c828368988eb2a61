using System.Diagnostics.CodeAnalysis;

namespace Capsule.Protocol;

/// <summary>A type with a senax form. <see cref="SenaxAttribute"/> implements it, or you can.</summary>
/// <typeparam name="TSelf">The implementing type.</typeparam>
[SuppressMessage("Design", "CA1000", Justification = "Static virtual members are reached through TSelf.")]
public interface ISenax<TSelf>
    where TSelf : ISenax<TSelf>
{
    /// <summary>The value of an absent field of this type. A class must supply it to be used in such a field.</summary>
    static virtual TSelf SenaxDefault =>
        default(TSelf) ?? throw new NotSupportedException($"{typeof(TSelf).Name} has no default value.");

    /// <summary>Whether a <see cref="SenaxFieldAttribute.SkipDefault"/> field with this value is left out.</summary>
    static virtual bool IsSenaxDefault(TSelf value) => false;

    /// <summary>Reads one value. The result means nothing once <see cref="SenaxReader.Failed"/> is set.</summary>
    static abstract TSelf ReadSenax(ref SenaxReader reader);

    /// <summary>Writes this value.</summary>
    void WriteSenax(ref SenaxWriter writer);
}

/// <summary>Reads one item of a senax container.</summary>
public delegate T SenaxRead<out T>(ref SenaxReader reader);

/// <summary>Writes one item of a senax container.</summary>
public delegate void SenaxWrite<in T>(ref SenaxWriter writer, T value);
