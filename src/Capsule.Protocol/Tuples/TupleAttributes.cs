namespace Capsule.Protocol;

/// <summary>
/// Makes a tuple of an interface's implementers usable as one implementer. For <c>IFoo</c> it generates a struct
/// <c>FooTuple&lt;…&gt;</c> of each size, and <c>(a, b).AsFoo()</c> to make one.
/// </summary>
/// <param name="min">The fewest elements.</param>
/// <param name="max">The most elements, up to 32.</param>
[AttributeUsage(AttributeTargets.Interface)]
public sealed class ForTuplesAttribute(int min, int max) : Attribute
{
    /// <summary>Covers tuples of 0 to <paramref name="max"/> elements.</summary>
    public ForTuplesAttribute(int max)
        : this(0, max)
    {
    }

    /// <summary>The fewest elements.</summary>
    public int Min { get; } = min;

    /// <summary>The most elements.</summary>
    public int Max { get; } = max;

    /// <summary>
    /// An interface that elements implement instead. Its members of the same names are the ones called.
    /// </summary>
    public Type? Constraint { get; set; }

    /// <summary>Lets elements be of any type. Members then need <see cref="EachElementAttribute"/> or a body.</summary>
    public bool Unconstrained { get; set; }
}

/// <summary>How a tuple makes one result of its elements' results, from left to right.</summary>
public enum CombineBy
{
    /// <summary>With <c>+</c>. Overflow throws.</summary>
    Add,

    /// <summary>With <c>-</c>. Overflow throws.</summary>
    Subtract,

    /// <summary>With <c>*</c>. Overflow throws.</summary>
    Multiply,

    /// <summary>With <c>/</c>.</summary>
    Divide,

    /// <summary>With <c>|</c>, calling every element.</summary>
    Or,

    /// <summary>With <c>&amp;</c>, calling every element.</summary>
    And,

    /// <summary>Stops at the first result that is false, is not null, or is an integer or enum other than 0.</summary>
    FirstFailure,
}

/// <summary>
/// Says how a tuple combines the results of a member of a <see cref="ForTuplesAttribute"/> interface.
/// </summary>
/// <param name="by">The rule.</param>
[AttributeUsage(AttributeTargets.Method | AttributeTargets.Property)]
public sealed class CombineAttribute(CombineBy by) : Attribute
{
    /// <summary>The rule.</summary>
    public CombineBy By { get; } = by;
}

/// <summary>
/// Gives each element its own type for a type parameter of a <see cref="ForTuplesAttribute"/> interface. A result of
/// that type becomes a tuple of results, and an argument of that type is a tuple that is spread, one item to an
/// element.
/// </summary>
[AttributeUsage(AttributeTargets.GenericParameter)]
public sealed class PerElementAttribute : Attribute;

/// <summary>
/// Makes a tuple call a static method of the interface for each element, instead of the element's member.
/// </summary>
/// <param name="method">
/// A method with the element's type as its type parameter. It takes the element, unless the member is static, and then
/// the member's arguments.
/// </param>
[AttributeUsage(AttributeTargets.Method | AttributeTargets.Property)]
public sealed class EachElementAttribute(string method) : Attribute
{
    /// <summary>The method's name.</summary>
    public string Method { get; } = method;
}
