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
    EquatableArray<TupleMember> Members)
{
    /// <summary>Whether elements can be held as the interface, from which C# infers its type arguments.</summary>
    public bool HasInterfaceOverloads => IsGenericInElements && CanBeTypeArgument
        && TypeParameters.All(parameter => parameter.Role != TupleRole.Self);

    /// <summary>Whether the only way to infer them is an overload for each call.</summary>
    public bool NeedsCallOverloads => IsGenericInElements && !HasInterfaceOverloads
        && TypeParameters.Any(parameter => parameter.Role != TupleRole.Self);

    private bool IsGenericInElements => TypeParameters.Count > 0 && Constraint is null;
}

/// <summary>The overload of <c>AsFoo</c> for one call. Calls with the same <c>Key</c> share it.</summary>
/// <remarks><c>ObliviousMethod</c> says nothing of null, for calls that differ only in that.</remarks>
internal sealed record TupleCall(string Key, string? Namespace, string Name, string Method, string ObliviousMethod);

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
/// <remarks>
/// <c>Helper</c> is the interface's static method to call for each element, if any. <c>Task</c> is the kind of task
/// that it returns, if any; <c>Result</c> is then what awaiting gives.
/// </remarks>
internal sealed record TupleMember(
    string Name,
    bool IsStatic,
    TupleType Result,
    string? Task,
    TupleRule? Rule,
    EquatableArray<string> TypeParameters,
    string Constraints,
    EquatableArray<TupleParameter> Parameters,
    (bool Get, bool Set)? Accessors,
    (string Name, string Passed)? Helper);

/// <summary>How results combine: by an operator, or else by stopping at one for which <c>Failed</c> holds.</summary>
/// <remarks><c>Empty</c> is the result of a tuple without elements, if there is one.</remarks>
internal sealed record TupleRule(string? Operator, string? Failed, string? Empty);
