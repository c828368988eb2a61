namespace Capsule.Generators;

/// <summary>An interface to implement for tuples.</summary>
/// <remarks>
/// <c>Name</c> is the stem of the generated names. <c>Constraint</c> is null when elements implement the interface
/// itself, and empty when they may be anything.
/// </remarks>
internal sealed record TupleModel(
    string FileName,
    string? Namespace,
    string Access,
    string Name,
    string Interface,
    EquatableArray<(string Name, TupleRole Role)> TypeParameters,
    string SharedConstraints,
    string? Constraint,
    int Min,
    int Max,
    bool CanBeTypeArgument,
    EquatableArray<TupleMember> Members);

/// <summary>What a type means to a tuple's elements.</summary>
internal enum TupleRole
{
    /// <summary>It is the same type for all of them.</summary>
    Shared,

    /// <summary>Each has its own, and the tuple has a tuple of those.</summary>
    PerElement,

    /// <summary>It is the implementing type.</summary>
    Self,
}

internal sealed record TupleType(string Name, TupleRole Role);

/// <summary>A parameter, with its modifiers as it is declared and as it is passed on.</summary>
internal sealed record TupleParameter(string Name, TupleType Type, string Declared, string Passed);

/// <summary>A method or a property.</summary>
/// <remarks><c>Helper</c> is the interface's static method to call for each element, if any.</remarks>
internal sealed record TupleMember(
    string Name,
    bool IsStatic,
    TupleType Result,
    TupleRule? Rule,
    EquatableArray<string> TypeParameters,
    string Constraints,
    EquatableArray<TupleParameter> Parameters,
    (bool Get, bool Set)? Accessors,
    (string Name, string Passed)? Helper);

/// <summary>How results combine: by an operator, or else by stopping at one for which <c>Failed</c> holds.</summary>
/// <remarks><c>Empty</c> is the result of a tuple without elements, if there is one.</remarks>
internal sealed record TupleRule(string? Operator, string? Failed, string? Empty);
