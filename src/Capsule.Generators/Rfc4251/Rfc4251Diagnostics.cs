using Microsoft.CodeAnalysis;

namespace Capsule.Generators;

internal static class Rfc4251Diagnostics
{
    public static readonly DiagnosticDescriptor NotPartial = DiagnosticInfo.Error(
        "CAP301", "An RFC 4251 type must be partial", "Declare '{0}' partial, so that its code can be generated");

    public static readonly DiagnosticDescriptor UnsupportedType = DiagnosticInfo.Error(
        "CAP302",
        "A field's type has no RFC 4251 form",
        "'{0}' uses the type '{1}', which has no RFC 4251 form; use a type that is not nullable and is built in, "
        + "marked [Rfc4251] or implements IRfc4251");

    public static readonly DiagnosticDescriptor NoConstructor = DiagnosticInfo.Error(
        "CAP303",
        "An RFC 4251 type cannot be built",
        "'{0}' must not be abstract, and needs a constructor whose parameters all match its public properties or "
        + "fields by name and type");

    public static readonly DiagnosticDescriptor BadOption = DiagnosticInfo.Error(
        "CAP304", "An RFC 4251 option does not apply", "On '{0}', {1}");

    public static readonly DiagnosticDescriptor BadLabel = DiagnosticInfo.Error(
        "CAP305", "An enum's labels are not usable", "'{0}' is sent as a label, but {1}");
}
