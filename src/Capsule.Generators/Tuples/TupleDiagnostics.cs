using Microsoft.CodeAnalysis;

namespace Capsule.Generators;

internal static class TupleDiagnostics
{
    public static readonly DiagnosticDescriptor BadSizes = DiagnosticInfo.Error(
        "CAP401", "The tuple sizes are out of range", "'{0}' needs sizes with 0 <= min <= max <= 32");

    public static readonly DiagnosticDescriptor NoRule = DiagnosticInfo.Error(
        "CAP402",
        "A result needs a rule",
        "'{0}' has a result, so say how a tuple combines its elements' results: add [Combine(…)], return a "
        + "[PerElement] type parameter, or give the member a body");

    public static readonly DiagnosticDescriptor BadRule = DiagnosticInfo.Error(
        "CAP403", "A rule does not fit its result", "'{0}' cannot combine results by {1}: {2}");

    public static readonly DiagnosticDescriptor Unsupported = DiagnosticInfo.Error(
        "CAP404", "A tuple cannot implement this", "A tuple cannot implement '{0}': {1}");

    public static readonly DiagnosticDescriptor BadConstraint = DiagnosticInfo.Error(
        "CAP405",
        "The constraint on elements is not usable",
        "'{0}' must have either a Constraint that is an interface with all its type arguments, or Unconstrained");

    public static readonly DiagnosticDescriptor NothingToCall = DiagnosticInfo.Error(
        "CAP406",
        "Elements do not have this member",
        "The elements' constraint has no member like '{0}'; add [EachElement(…)] or give the member a body");

    public static readonly DiagnosticDescriptor BadHelper = DiagnosticInfo.Error(
        "CAP407",
        "The method for each element is not usable",
        "'{0}' needs '{1}' to be a static method of its interface, not private, generic in the element's type, "
        + "that takes {2}");
}
