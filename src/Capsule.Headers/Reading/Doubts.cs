using ClangSharp.Interop;
using static ClangSharp.Interop.CXCursorKind;

namespace Capsule.Headers;

/// <summary>
/// What a missing local include leaves open. It may define a macro that an <c>#if</c> tests, and the compiler then
/// takes the wrong branch without a word.
/// </summary>
internal sealed class Doubts
{
    private readonly Compilation _compilation;
    private readonly ILookup<string, CXCursor> _definitions;

    // Each with the undefined macro that it rests on.
    private readonly Dictionary<Conditional, string> _conditionals = [];
    private readonly Dictionary<string, string> _macros = [];

    public Doubts(Compilation compilation)
    {
        _compilation = compilation;
        _definitions = compilation.Macros.ToLookup(macro => macro.Name());
        var conditionals = compilation.UsersFiles.SelectMany(file => Conditional.In(file, compilation.Text(file)))
            .ToList();
        var bodies = compilation.Macros.Where(macro => macro.IsUsers())
            .Select(macro => (Name: macro.Name(), Words: compilation.Tokens(macro))).ToList();

        // Doubt spreads, from a condition to the macros that it sets and on to whatever uses those.
        for (var known = -1; known != _conditionals.Count + _macros.Count;)
        {
            known = _conditionals.Count + _macros.Count;
            foreach (var conditional in conditionals)
            {
                if (CauseOf(conditional) is not { } cause || !_conditionals.TryAdd(conditional, cause)) continue;
                foreach (var name in conditional.Sets) _macros.TryAdd(name, cause);
            }

            foreach (var (name, words) in bodies)
            {
                if (CauseIn(words) is { } cause) _macros.TryAdd(name, cause);
            }
        }
    }

    /// <summary>The undefined macro on which a declaration depends, or null.</summary>
    public string? Of(CXCursor declaration)
    {
        var (start, end) = (declaration.Start(), declaration.End());
        var shaping = _conditionals.Keys.FirstOrDefault(conditional => conditional.Start.IsWithin(start, end)
            || (conditional.HasElse && start.IsWithin(conditional.Start, conditional.End))
            || (conditional.Packs && declaration.IsRecord()
                && conditional.End.IsWithin(start with { Offset = 0 }, start)));
        return shaping is null
            ? CauseIn(ShapingText(declaration).SelectMany(Conditional.NamesIn))
            : _conditionals[shaping];
    }

    // The target decides these. Underscores alone do not tell: a chip's own header defines __FPU_PRESENT.
    private static bool IsCompilers(string name) =>
        name is "defined" or "__cplusplus" or "__AVR__" or "__arm__" or "_MSC_VER" or "_WIN32";

    // A definition inside the conditional is only a default.
    private string? CauseOf(Conditional conditional) => CauseIn(conditional.Tests) ?? conditional.Tests.Find(name =>
        !IsCompilers(name)
        && _definitions[name].All(macro => macro.Start().IsWithin(conditional.Start, conditional.End)));

    private string? CauseIn(IEnumerable<string> names) =>
        names.Select(name => _macros.GetValueOrDefault(name)).FirstOrDefault(cause => cause is not null);

    // Of what is between a record's braces only the fields count, since a method may well log through such a macro.
    private IEnumerable<string> ShapingText(CXCursor declaration)
    {
        var (first, last) = _compilation.Statement(declaration.Start(), declaration.End());
        var text = _compilation.Text(first, last);
        return declaration.IsRecord()
            ? declaration.Children().Where(child => child.kind == CXCursor_FieldDecl).SelectMany(ShapingText)
                .Concat([text.Split('{')[0], text.Split('}')[^1]])
            : [text];
    }
}
