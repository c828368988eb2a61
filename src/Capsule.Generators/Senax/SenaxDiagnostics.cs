using Microsoft.CodeAnalysis;

namespace Capsule.Generators;

internal static class SenaxDiagnostics
{
    public static readonly DiagnosticDescriptor NotPartial = DiagnosticInfo.Error(
        "CAP201", "A senax type must be partial", "Declare '{0}' partial, so that its senax code can be generated");

    public static readonly DiagnosticDescriptor UnsupportedType = DiagnosticInfo.Error(
        "CAP202",
        "A field's type has no senax form",
        "'{0}' uses the type '{1}', which has no senax form; mark that type [Senax] or implement ISenax for it");

    public static readonly DiagnosticDescriptor BadId = DiagnosticInfo.Error(
        "CAP203", "Ids must be unique and not 0", "'{0}' has {1}; give it another Id");

    public static readonly DiagnosticDescriptor NoConstructor = DiagnosticInfo.Error(
        "CAP204",
        "A senax type cannot be built",
        "'{0}' needs a constructor whose parameters all match its public properties or fields by name and type");

    public static readonly DiagnosticDescriptor NoDefault = DiagnosticInfo.Error(
        "CAP205",
        "A field's type has no default",
        "'{0}' can be absent, but '{1}' has no default; mark a variant [SenaxVariant(Default = true)], "
        + "implement SenaxDefault, or make the field nullable");

    public static readonly DiagnosticDescriptor BadVariants = DiagnosticInfo.Error(
        "CAP206", "An enum's variants are not usable", "'{0}' {1}");

    public static readonly DiagnosticDescriptor BadOption = DiagnosticInfo.Error(
        "CAP207", "A senax option does not apply", "On '{0}', {1}");
}
