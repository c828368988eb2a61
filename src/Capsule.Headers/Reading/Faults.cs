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
    private readonly CompilerError? _missingLocalFile;
    private readonly Doubts? _doubts;
    private readonly HashSet<string> _macros;
    private readonly Dictionary<CXCursor, string?> _known = new(new SameCursor());
    private readonly Dictionary<CXCursor, string> _failedAssertions = new(new SameCursor());

    public Faults(Compilation compilation)
    {
        _compilation = compilation;
        _macros = [.. compilation.Macros.Select(macro => macro.Name())];
        _missingLocalFile = compilation.Errors.Find(error =>
            error.Message.EndsWith("file not found", StringComparison.Ordinal) && TextAt(error.At) is [(byte)'"', ..]);
        _doubts = _missingLocalFile is null ? null : new Doubts(compilation);
        foreach (var assertion in compilation.Declarations().Where(cursor => cursor.kind == CXCursor_StaticAssert))
        {
            if (ErrorsIn(assertion.Start(), assertion.End()).FirstOrDefault() is not { } error) continue;
            if (!error.Message.StartsWith("static assertion failed", StringComparison.Ordinal)) continue;
            foreach (var record in Uses(assertion).Select(use => clang.getTypeDeclaration(use.Canonical())))
                _failedAssertions[record] = $"{error}; is the target right?";
        }
    }

    /// <summary>
    /// An error after which nothing can be trusted: an <c>#error</c>, or one in the compiler's flags.
    /// </summary>
    public CompilerError? Fatal => _compilation.Errors.Find(error =>
        error.At.File == "" || TextAt(error.At).StartsWith("error"u8) || IsInCondition(error.At));

    /// <summary>Why a declaration cannot be trusted, or null.</summary>
    public string? Of(CXCursor declaration)
    {
        if (declaration.kind == CXCursor_EnumConstantDecl) declaration = declaration.Parent();
        if (!declaration.IsUsers()) return null;
        if (!_known.TryAdd(declaration, null)) return _known[declaration];

        return _known[declaration] = Own(declaration)
            ?? Doubted(declaration)
            ?? _failedAssertions.GetValueOrDefault(declaration)
            ?? Uses(declaration).Select(Of).FirstOrDefault(fault => fault is not null)
            ?? (clang.isInvalidDeclaration(declaration) != 0 ? $"{declaration.Start()}: it does not compile" : null);
    }

    // Methods and static members take no room, so their errors do not count against their class.
    private static bool IsAside(CXCursor member) =>
        member.IsFunction() || member.kind is CXCursor_VarDecl or CXCursor_StaticAssert;

    private static IEnumerable<CXCursor> Uses(CXCursor declaration)
    {
        var pending = new Stack<CXCursor>([declaration]);
        while (pending.TryPop(out var cursor))
        {
            foreach (var child in cursor.Children().Where(child => !(cursor.IsRecord() && IsAside(child))))
            {
                pending.Push(child);
                if (child.kind is CXCursor_TypeRef or CXCursor_TemplateRef or CXCursor_DeclRefExpr
                    or CXCursor_MemberRef)
                    yield return clang.getCursorReferenced(child);
            }
        }
    }

    private static IEnumerable<CXCursor> Asides(CXCursor declaration) => declaration.Children().SelectMany(child =>
        declaration.IsRecord() && IsAside(child) ? [child] : child.IsRecord() ? Asides(child) : []);

    private string? Own(CXCursor declaration)
    {
        var (start, end) = (declaration.Start(), declaration.End());
        if (end.File != start.File) return $"{start}: its '{{' is never closed";

        var (first, last) = _compilation.Statement(start, end);
        var error = ErrorsIn(first, last).FirstOrDefault(error => !Asides(declaration).Any(aside =>
            error.At.IsWithin(_compilation.Statement(aside.Start(), aside.End()).First, aside.End())));
        if (error is not null) return error.ToString();
        if (!declaration.IsRecord() && declaration.kind != CXCursor_EnumDecl) return null;

        // The flag that gives avr-gcc's bit-fields makes clang ignore what that compiler would honour.
        if (_macros.Contains("__AVR__") && declaration.Children().SelectMany(child => child.Children().Append(child))
            .Any(child => child.kind == CXCursor_AlignedAttr))
        {
            return $"{start}: a stated alignment cannot be laid out for avr";
        }

        // Where PACKED is not defined, `struct s { … } PACKED;` declares a variable and compiles without a word.
        return PackingWord().Match(_compilation.Text(end, last)).Groups[1].Value is not "" and var word
            && !_macros.Contains(word)
                ? $"{end}: '{word}' is not defined; add its header to include-dirs, or it to defines"
                : null;
    }

    private string? Doubted(CXCursor declaration) => _doubts?.Of(declaration) is { } macro
        ? $"{_missingLocalFile}, and may define {macro}, on which this depends; add its folder to include-dirs"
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

    private ReadOnlySpan<byte> TextAt(Position at) =>
        _compilation.Source(at.File) is var source && at.Offset <= source.Length ? source[at.Offset..] : [];

    [GeneratedRegex(@"^\s*(_*(?:[A-Z]+_)*PACK(?:ED)?(?:_[A-Z]*)*|__packed_*)\s*$")]
    private static partial Regex PackingWord();

    [GeneratedRegex(@"^[ \t]*#[ \t]*(?:el)?if(?:n?def)?\b")]
    private static partial Regex Conditions();

    private sealed class SameCursor : IEqualityComparer<CXCursor>
    {
        public bool Equals(CXCursor x, CXCursor y) => clang.equalCursors(x, y) != 0;

        public int GetHashCode(CXCursor cursor) => (int)clang.hashCursor(cursor);
    }
}
