using ClangSharp.Interop;

namespace Capsule.Headers;

/// <summary>A compilation's macros, and the conditionals that test them.</summary>
internal sealed class MacroTable(Compilation compilation)
{
    private readonly ILookup<string, CXCursor> _definitions = compilation.Macros.ToLookup(macro => macro.Name());

    // The compiler notes a use for `defined X` only if X is defined at that moment.
    private readonly ILookup<string, CXCursor> _uses = compilation.TopLevel
        .Where(cursor => cursor.kind == CXCursorKind.CXCursor_MacroExpansion).ToLookup(use => use.Name());

    public List<Conditional> Conditionals { get; } =
        [.. compilation.UsersFiles.SelectMany(file => Conditional.In(file, compilation.Text(file)))];

    /// <summary>The tokens of each macro in the user's files.</summary>
    public List<(string Name, List<string> Words)> Bodies => field ??=
        [.. compilation.Macros.Where(each => each.IsUsers()).Select(each => (each.Name(), compilation.Tokens(each)))];

    public bool IsDefined(string name) => _definitions.Contains(name);

    /// <summary>Whether the user has said, with <c>!NAME</c>, that the build does not define it.</summary>
    public bool IsRuledOut(string name) => compilation.Options.Defines.Contains("!" + name);

    /// <summary>Whether a macro is defined at a condition that names it; null if that is not plain.</summary>
    public bool? IsDefinedAt(IfCondition condition, string name) =>
        !IsDefined(name) ? false
        : _uses[name].Any(use => use.Start().IsWithin(condition.Start, condition.End)) ? true
        : null;

    /// <summary>Whether a macro is undefined, but for a default that this conditional gives it.</summary>
    public bool HasOnlyDefault(string name, Conditional conditional) =>
        _definitions[name].All(macro => macro.Start().IsWithin(conditional.Start, conditional.End));

    /// <summary>
    /// Whether a conditional only supplies a helper such as <c>MAX(a, b)</c> for a build that lacks it. Unlike a
    /// setting, a helper means the same whoever defines it. One that may or may not pack a struct does not.
    /// </summary>
    public bool IsFallback(string name, Conditional conditional) =>
        IsDefined(name) && HasOnlyDefault(name, conditional) && conditional is { HasElse: false, Packs: false }
        && conditional.Sets.TrueForAll(set => set == name) && _definitions[name].All(macro =>
            name.Contains("PACK", StringComparison.OrdinalIgnoreCase)
            || name.Contains("ALIGN", StringComparison.OrdinalIgnoreCase)
                ? compilation.Tokens(macro).Exists(token => token is "packed" or "__packed__")
                : clang.Cursor_isMacroFunctionLike(macro) != 0);
}
