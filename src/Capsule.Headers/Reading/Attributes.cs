using System.Text;
using System.Text.RegularExpressions;
using ClangSharp.Interop;
using static ClangSharp.Interop.CXCursorKind;

namespace Capsule.Headers;

/// <summary>
/// Finds packing and byte order that a header asks for and does not get, or gets otherwise than from GCC. All of it
/// compiles without an error.
/// </summary>
internal sealed partial class Attributes(Compilation compilation, MacroTable macros)
{
    private const string ByteOrderFault =
        "scalar_storage_order is not supported; describe the packet with 'layout' and 'endian'";

    private readonly Dictionary<string, List<Match>> _packPragmas = [];

    /// <summary>A pragma that changes every struct after it, and that clang does not know.</summary>
    public CompilerError? Fatal =>
        compilation.Ignored.Exists(each => each.Message.StartsWith("unknown pragma", StringComparison.Ordinal))
            ? compilation.UsersFiles.SelectMany(ByteOrderPragmas).FirstOrDefault()
            : null;

    /// <summary>Why the layout of a type cannot be known, or null.</summary>
    public string? FaultOf(CXCursor declaration)
    {
        if (declaration.kind == CXCursor_VarDecl) return null;
        foreach (var ignored in IgnoredIn(declaration))
        {
            var attribute = ChangesLayout().Match(ignored.Message).Groups[1].Value;
            if (attribute == "scalar_storage_order") return $"{ignored.At}: {ByteOrderFault}";
            if (attribute != "")
                return $"{ignored.At}: the attribute '{attribute}' is not supported; describe the packet with 'layout'";

            // Before `struct`, Keil and IAR obey __packed, and GCC ignores it.
            if (WordAt(ignored.At) is var word && BuildMacros.IsPackingWord(word) && IsIgnoredPacking(ignored))
                return $"{ignored.At}: compilers differ on what '{word}' does in this place; put it after 'struct'";
        }

        return declaration.IsRecord() ? UnknownPacking(declaration) ?? ObeyedOnlyByClang(declaration)
            : declaration.kind == CXCursor_EnumDecl ? UnknownPacking(declaration)
            : null;
    }

    /// <summary>Why a struct that is laid out as GCC would may not be what its author meant, or null.</summary>
    public string? CautionOf(CXCursor declaration)
    {
        if (IgnoredIn(declaration).FirstOrDefault(IsIgnoredPacking) is { } ignored)
            return $"{ignored.At}: 'packed' has no effect in this place; put it after 'struct'";

        // In `typedef struct WORD { … } name;`, and so in a field, a macro that is not defined passes for a tag.
        var named = declaration.IsRecord()
            ? declaration.Children().Where(child => child.kind == CXCursor_FieldDecl)
            : [declaration];
        return named.SelectMany(user => user.Children()
            .Where(tag => tag.IsRecord() && MacroLike().IsMatch(tag.Name()) && !AreAlike(tag.Name(), user.Name()))
            .Select(tag => $"{tag.Start()}: '{tag.Name()}' is taken for the struct's name; "
                + "if it is a macro, add it to defines")).FirstOrDefault();
    }

    private static bool IsIgnoredPacking(CompilerError ignored) =>
        ignored.Message.Contains("packed", StringComparison.Ordinal);

    // As _FLIGHT and flight_t are.
    private static bool AreAlike(string tag, string name) =>
        Stem(tag) == Stem(name) || (Stem(name).Length > 2 && Stem(tag).Contains(Stem(name), StringComparison.Ordinal))
        || Stem(name).Contains(Stem(tag), StringComparison.Ordinal);

    private static string Stem(string name) =>
        string.Concat(PacketNames.Words(name).Where(word => word is not ("t" or "s" or "tag" or "struct")));

    private string? UnknownPacking(CXCursor declaration)
    {
        var (start, end) = (declaration.Start(), declaration.End());

        // The flag that gives avr-gcc's bit-fields makes clang ignore what that compiler would honour.
        if (macros.IsDefined("__AVR__") && declaration.Children().SelectMany(child => child.Children().Append(child))
            .Any(child => child.kind == CXCursor_AlignedAttr))
        {
            return $"{start}: a stated alignment cannot be laid out for avr";
        }

        // Where PACKED is not defined, `struct s { … } PACKED;` declares a variable, and `struct PACKED { … }` a name.
        var after = PackingVariable().Match(compilation.Text(end, compilation.Statement(start, end).Last));
        var word = after.Success && !macros.IsDefined(after.Groups[1].Value) ? after.Groups[1].Value
            : PackingTag().IsMatch(declaration.Name()) ? declaration.Name()
            : null;
        return word is not null
            ? $"{end}: '{word}' is not defined; add its header to include-dirs, or it to defines"
            : declaration.Children().Where(child => child.IsRecord()).Select(UnknownPacking)
                .FirstOrDefault(fault => fault is not null);
    }

    private string? ObeyedOnlyByClang(CXCursor record)
    {
        var start = record.Start();
        if (!macros.IsDefined("__x86_64__") && record.Children().Exists(child => clang.isAttribute(child.kind) != 0
            && WordAt(Position.OfSpelling(clang.getCursorLocation(child))).Trim('_') == "ms_struct"))
        {
            return $"{start}: compilers differ on whether 'ms_struct' holds on this target; remove it";
        }

        // GCC expands no macro in a #pragma pack.
        if (!_packPragmas.TryGetValue(start.File, out var pragmas))
            _packPragmas[start.File] = pragmas = PackPragma().Matches(compilation.Text(start.File)).ToList();
        var arguments = pragmas.FindLast(pragma => pragma.Index < start.Offset)?.Groups[1].Value ?? "";
        return Conditional.NamesIn(arguments).Find(macros.IsDefined) is { } macro
            ? $"{start}: compilers differ on the macro {macro} in a #pragma pack; write its number there"
            : null;
    }

    private IEnumerable<CompilerError> IgnoredIn(CXCursor declaration)
    {
        if (compilation.Ignored.Count == 0) return [];

        var (first, last) = compilation.Statement(declaration.Start(), declaration.End());
        return compilation.Ignored.Where(ignored => ignored.At.IsWithin(first, last));
    }

    private IEnumerable<CompilerError> ByteOrderPragmas(string file)
    {
        var text = compilation.Text(file);
        return ByteOrderPragma().Matches(text).Select(pragma =>
            new CompilerError(new(file, text.AsSpan(0, pragma.Index).Count('\n') + 1, pragma.Index), ByteOrderFault));
    }

    private string WordAt(Position at)
    {
        var rest = compilation.SourceFrom(at);
        return Word().Match(Encoding.Latin1.GetString(rest[..Math.Min(rest.Length, 32)])).Value;
    }

    [GeneratedRegex(@"'(?:gnu::)?_*(scalar_storage_order|gcc_struct|copy|hardbool)_*'")]
    private static partial Regex ChangesLayout();

    [GeneratedRegex(@"[Pp]ragma\W+scalar_storage_order\s+(?:big|little)")]
    private static partial Regex ByteOrderPragma();

    [GeneratedRegex(@"^[ \t]*#[ \t]*pragma[ \t]+pack[ \t]*\(([^)\n]*)", RegexOptions.Multiline)]
    private static partial Regex PackPragma();

    [GeneratedRegex(@"^\s*(_*(?:[A-Z]+_)*PACK(?:ED)?(?:_[A-Z]*)*|__packed_*)\s*$")]
    private static partial Regex PackingVariable();

    [GeneratedRegex(@"^(?:_*(?:ATTR(?:IBUTE)?_)?PACKED(?:_ATTR(?:IBUTE)?)?_*|__packed_*)$")]
    private static partial Regex PackingTag();

    [GeneratedRegex(@"^(?:__\w+|_packed_*|[A-Z_][A-Z0-9_]+)$")]
    private static partial Regex MacroLike();

    [GeneratedRegex(@"^\w*")]
    private static partial Regex Word();
}
