using Microsoft.CodeAnalysis;
using static Capsule.Generators.DiagnosticInfo;

namespace Capsule.Generators.Layouts;

internal static class LayoutDiagnostics
{
    public static readonly DiagnosticDescriptor NotPartial = Error(
        "CAP101",
        "A packet must be partial",
        "Make '{0}' partial, and not file-local, so that code can be added to it");

    public static readonly DiagnosticDescriptor NotConcrete = Error(
        "CAP102", "A packet must be concrete", "Packet '{0}' cannot be generic, abstract, static or a ref struct");

    public static readonly DiagnosticDescriptor NoLayout = Error(
        "CAP103", "A member has no C layout",
        "'{0}' is a {1}, which has no C layout; use a sized integer, float, double, bool, enum, string, array or a "
        + "struct of these that does not contain itself");

    public static readonly DiagnosticDescriptor BadBits = Error(
        "CAP104", "A bit-field is impossible",
        "[Bits] on '{0}' needs an integer, enum or bool, and a width from 1 to that of its type");

    public static readonly DiagnosticDescriptor BadCount = Error(
        "CAP105", "A length is missing or wrong",
        "[Count] on '{0}' must give one length, from 1 to 255, for each T[] and string in its type, and no more");

    public static readonly DiagnosticDescriptor BadOffset = Error(
        "CAP106", "An offset is impossible",
        "[Offset] on '{0}' must lie within 255 bytes, and only a bit-field can start inside a byte");

    public static readonly DiagnosticDescriptor TooLarge = Error(
        "CAP107", "A packet is too large", "'{0}' takes {1} bytes, and {2}");

    public static readonly DiagnosticDescriptor CannotSet = Error(
        "CAP108", "A member cannot be set",
        "Generated code cannot reach or set '{0}'; make it accessible, with a setter or a constructor parameter of "
        + "its name and type");

    public static readonly DiagnosticDescriptor NoConstructor = Error(
        "CAP109", "No constructor fits",
        "'{0}' needs an accessible constructor whose parameters all have the names and types of members");
}
