using ClangSharp.Interop;

namespace Capsule.Headers;

/// <summary>Finds the structs that can be laid out, but only on an assumption that the user should check.</summary>
internal sealed class Cautions
{
    private readonly Dependencies _findings;

    public Cautions(Compilation compilation, MacroTable macros, Attributes attributes, CompilerError? missingLocalFile)
    {
        var assumed = new Doubts(compilation, macros, (name, conditional) =>
            BuildMacros.IsAssumed(compilation.Options, name, isDefined: !macros.HasOnlyDefault(name, conditional)));
        var fallbacks = missingLocalFile is null ? null : new Doubts(compilation, macros, macros.IsFallback);
        _findings = new Dependencies(each => attributes.CautionOf(each) ?? Assumed(each) ?? Fallback(each));

        string? Assumed(CXCursor declaration) => assumed.Of(declaration) is { } macro
            ? $"{declaration.Start()}: it depends on {macro}, which the firmware's build may set; "
                + $"add {macro} to defines if it does, or !{macro} if it does not"
            : null;

        string? Fallback(CXCursor declaration) => fallbacks?.Of(declaration) is { } macro
            ? $"{missingLocalFile}, and may define {macro} in another way; add its folder to include-dirs"
            : null;
    }

    /// <summary>The assumption, or null.</summary>
    public string? Of(CXCursor declaration) =>
        _findings.FindingFor(declaration) ?? _findings.FindingFor(clang.getTypeDeclaration(declaration.Canonical()));
}
