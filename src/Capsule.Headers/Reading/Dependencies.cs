using ClangSharp.Interop;
using static ClangSharp.Interop.CXCursorKind;

namespace Capsule.Headers;

/// <summary>Spreads a finding from a declaration to all that is built on it, and remembers the results.</summary>
/// <param name="own">What is wrong with a declaration itself, or null.</param>
/// <param name="lastResort">Asked when neither it nor what it uses has a finding.</param>
internal sealed class Dependencies(Func<CXCursor, string?> own, Func<CXCursor, string?>? lastResort = null)
{
    private readonly Dictionary<CXCursor, string?> _known = new(Cursors.Comparer);

    /// <summary>Methods and static members take no room, so they do not count against their class.</summary>
    public static bool IsAside(CXCursor member) =>
        member.IsFunction() || member.kind is CXCursor_VarDecl or CXCursor_StaticAssert;

    /// <summary>The types and constants that a declaration names.</summary>
    public static IEnumerable<CXCursor> Uses(CXCursor declaration)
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

    public string? FindingFor(CXCursor declaration)
    {
        if (declaration.kind == CXCursor_EnumConstantDecl) declaration = declaration.Parent();
        if (!declaration.IsUsers()) return null;
        if (!_known.TryAdd(declaration, null)) return _known[declaration];

        return _known[declaration] = own(declaration)
            ?? Uses(declaration).Select(FindingFor).FirstOrDefault(finding => finding is not null)
            ?? lastResort?.Invoke(declaration);
    }
}
