using System.Text;
using System.Text.RegularExpressions;
using ClangSharp.Interop;
using static ClangSharp.Interop.CXCursorKind;

namespace Capsule.Headers;

/// <summary>
/// Decides which declarations the compiler's errors touch. Clang carries on after an error with a guess, such as
/// <c>int</c> for an unknown type or 0 for an unknown value, so all that is built on a faulty declaration is faulty.
/// </summary>
internal sealed partial class Faults
{
    private readonly Compilation _compilation;
    private readonly Attributes _attributes;
    private readonly List<CompilerError> _missingFiles;
    private readonly Doubts? _doubts;
    private readonly Dependencies _findings;
    private readonly Dictionary<CXCursor, string> _failedAssertions = new(Cursors.Comparer);

    public Faults(Compilation compilation, MacroTable macros, Attributes attributes)
    {
        (_compilation, _attributes) = (compilation, attributes);
        _missingFiles = compilation.Errors.FindAll(
            error => error.Message.EndsWith("file not found", StringComparison.Ordinal));
        MissingLocalFile = _missingFiles.Find(error => compilation.SourceFrom(error.At) is [(byte)'"', ..]);
        _doubts = MissingLocalFile is null ? null : new Doubts(compilation, macros, (name, conditional) =>
            !IsCompilers(name) && macros.HasOnlyDefault(name, conditional) && !macros.IsFallback(name, conditional));
        _findings = new Dependencies(
            each => Own(each) ?? attributes.FaultOf(each) ?? Doubted(each) ?? _failedAssertions.GetValueOrDefault(each),
            each => clang.isInvalidDeclaration(each) != 0 ? $"{each.Start()}: it does not compile" : null);
        foreach (var assertion in compilation.Declarations().Where(cursor => cursor.kind == CXCursor_StaticAssert))
        {
            if (ErrorsIn(assertion.Start(), assertion.End()).FirstOrDefault() is not { } error) continue;
            if (!error.Message.StartsWith("static assertion failed", StringComparison.Ordinal)) continue;
            foreach (var use in Dependencies.Uses(assertion))
                _failedAssertions[clang.getTypeDeclaration(use.Canonical())] = $"{error}; is the target right?";
        }
    }

    /// <summary>The first <c>#include "file"</c> that was not found. It could define any macro.</summary>
    public CompilerError? MissingLocalFile { get; }

    /// <summary>
    /// An error after which nothing can be trusted: an <c>#error</c>, or one in the compiler's flags.
    /// </summary>
    public CompilerError? Fatal => _attributes.Fatal ?? _compilation.Errors.Find(error =>
        error.At.File == "" || _compilation.SourceFrom(error.At).StartsWith("error"u8) || IsInCondition(error.At));

    /// <summary>Why a declaration cannot be trusted, or null.</summary>
    public string? Of(CXCursor declaration) => _findings.FindingFor(declaration);

    // The target decides these. Underscores alone do not tell: a chip's own header defines __FPU_PRESENT.
    private static bool IsCompilers(string name) => name is "__cplusplus" or "__AVR__" or "__arm__" or "__XTENSA__"
        or "__xtensa__" or "__riscv" or "_MSC_VER" or "_WIN32";

    private static IEnumerable<CXCursor> Members(CXCursor declaration) => declaration.Children().SelectMany(child =>
        child.IsRecord() ? Members(child) : declaration.IsRecord() ? [child] : []);

    private string? Own(CXCursor declaration)
    {
        var (start, end) = (declaration.Start(), declaration.End());
        if (end.File != start.File) return $"{start}: its '{{' is never closed";

        var (first, last) = _compilation.Statement(start, end);
        return ErrorsIn(first, last).FirstOrDefault(error => !Members(declaration).Any(each => Excuses(each, error)))
            is { } fault
                ? $"{fault}{Hint(fault)}"
                : null;
    }

    // Neither a method nor a field's default value has a bearing on the layout.
    private bool Excuses(CXCursor member, CompilerError error) => Dependencies.IsAside(member)
        ? error.At.IsWithin(_compilation.Statement(member.Start(), member.End()).First, member.End())
        : member.kind == CXCursor_FieldDecl && UnknownName().IsMatch(error.Message)
            && Position.Of(clang.getCursorLocation(member)) is var name && name.File == error.At.File
            && DefaultValue().IsMatch(_compilation.Text(name, error.At));

    private string Hint(CompilerError error)
    {
        if (!UnknownName().IsMatch(error.Message)) return "";

        var missing = _missingFiles.Count == 0
            ? ""
            : $" ({string.Join(", ", _missingFiles.Take(3).Select(file => file.Message))})";
        return $"{missing}; add the header that declares it to files or its folder to include-dirs, "
            + "or describe the packet with 'layout'";
    }

    private string? Doubted(CXCursor declaration) => _doubts?.Of(declaration) is { } macro
        ? $"{MissingLocalFile}, and may define {macro}, on which this depends; add its folder to include-dirs"
        : null;

    private IEnumerable<CompilerError> ErrorsIn(Position start, Position end) =>
        _compilation.Errors.Where(error => error.At.IsWithin(start, end));

    // The preprocessor takes an #if that it cannot evaluate for false, which may hide a #pragma pack or a #define.
    private bool IsInCondition(Position at)
    {
        var before = _compilation.Source(at.File);
        before = before[..Math.Min(at.Offset, before.Length)];
        return Conditions().IsMatch(Encoding.Latin1.GetString(before[(before.LastIndexOf((byte)'\n') + 1)..]));
    }

    [GeneratedRegex(@"^(?:unknown type name|use of undeclared identifier|no (?:type|template|member) named)")]
    private static partial Regex UnknownName();

    // From a field's name into its default value. After a comma, another field may have begun.
    [GeneratedRegex(@"\A\w+\s*(?:\[[^\]]*\]\s*)*[={][^,;]*\z")]
    private static partial Regex DefaultValue();

    [GeneratedRegex(@"^[ \t]*#[ \t]*(?:el)?if(?:n?def)?\b")]
    private static partial Regex Conditions();
}
