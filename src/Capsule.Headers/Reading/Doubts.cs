using ClangSharp.Interop;
using static ClangSharp.Interop.CXCursorKind;

namespace Capsule.Headers;

/// <summary>
/// Finds the declarations that depend on a macro which the firmware's build may have set otherwise. An <c>#if</c> that
/// tests one takes the wrong branch without a word.
/// </summary>
internal sealed class Doubts
{
    private readonly Compilation _compilation;
    private readonly MacroTable _table;
    private readonly Func<string, Conditional, bool> _isOpen;

    // Each with the open macro that it rests on.
    private readonly Dictionary<Conditional, string> _conditionals = [];
    private readonly Dictionary<string, string> _macros = [];

    /// <param name="compilation">The headers.</param>
    /// <param name="table">Their macros.</param>
    /// <param name="isOpen">Whether a macro that a conditional tests may be set otherwise.</param>
    public Doubts(Compilation compilation, MacroTable table, Func<string, Conditional, bool> isOpen)
    {
        (_compilation, _table, _isOpen) = (compilation, table, isOpen);

        // Doubt spreads, from a condition to the macros that it sets and on to whatever uses those.
        for (var known = -1; known != _conditionals.Count + _macros.Count;)
        {
            known = _conditionals.Count + _macros.Count;
            foreach (var conditional in table.Conditionals.Where(each => !_conditionals.ContainsKey(each)))
            {
                if (CauseOf(conditional) is not { } cause) continue;
                _conditionals[conditional] = cause;
                foreach (var name in conditional.Sets) _macros.TryAdd(name, cause);
            }

            foreach (var (name, words) in _macros.Count == 0 ? [] : table.Bodies)
            {
                if (CauseIn(words) is { } cause) _macros.TryAdd(name, cause);
            }
        }
    }

    /// <summary>The open macro on which a declaration depends, or null.</summary>
    public string? Of(CXCursor declaration)
    {
        if (_conditionals.Count == 0) return null;

        var (start, end) = (declaration.Start(), declaration.End());
        var shaping = _conditionals.Keys.FirstOrDefault(conditional => conditional.Start.IsWithin(start, end)
            || (conditional.HasElse && start.IsWithin(conditional.Start, conditional.End))
            || (conditional.Packs && declaration.IsRecord()
                && conditional.End.IsWithin(start with { Offset = 0 }, start)));
        return shaping is null
            ? CauseIn(ShapingText(declaration).SelectMany(Conditional.NamesIn))
            : _conditionals[shaping];
    }

    private string? CauseOf(Conditional conditional)
    {
        foreach (var condition in conditional.Conditions)
        {
            var verdict = condition.Judge(
                name => _macros.GetValueOrDefault(name)
                    ?? (_table.IsRuledOut(name) || !_isOpen(name, conditional) ? null : name),
                name => _table.IsDefinedAt(condition, name));

            // After a branch that is surely taken, the others do not matter.
            if (verdict is { Doubt: not null } or { Value: true }) return verdict.Doubt;
        }

        return null;
    }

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
