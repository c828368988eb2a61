using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ClangSharp.Interop;
using static ClangSharp.Interop.CXCursorKind;

namespace Capsule.Headers;

/// <summary>
/// Lists and names from libclang's syntax tree. Only plain libclang is called: many of ClangSharp's own properties
/// need a second native library, of 75 MB.
/// </summary>
internal static unsafe class Cursors
{
    public static IEqualityComparer<CXCursor> Comparer { get; } = EqualityComparer<CXCursor>.Create(
        (x, y) => clang.equalCursors(x, y) != 0, cursor => (int)clang.hashCursor(cursor));

    public static string Take(this CXString text)
    {
        using (text) return text.ToString();
    }

    public static string Name(this CXCursor cursor) =>
        clang.Cursor_isAnonymous(cursor) != 0 ? "" : clang.getCursorSpelling(cursor).Take();

    /// <summary>The name with its namespaces and classes, and its enum if that is scoped.</summary>
    public static string FullName(this CXCursor cursor)
    {
        var name = cursor.Name();
        for (var scope = cursor.Parent(); clang.isDeclaration(scope.kind) != 0; scope = scope.Parent())
        {
            if (scope.kind == CXCursor_EnumDecl && clang.EnumDecl_isScoped(scope) == 0) continue;
            if (scope.Name() is { Length: > 0 } outer) name = $"{outer}::{name}";
        }

        return name;
    }

    public static CXCursor Parent(this CXCursor cursor) => clang.getCursorSemanticParent(cursor);

    public static CXType Canonical(this CXCursor cursor) => clang.getCanonicalType(clang.getCursorType(cursor));

    public static bool IsRecord(this CXCursor cursor) =>
        cursor.kind is CXCursor_StructDecl or CXCursor_UnionDecl or CXCursor_ClassDecl;

    public static bool IsFunction(this CXCursor cursor) => cursor.kind is CXCursor_CXXMethod or CXCursor_Constructor
        or CXCursor_Destructor or CXCursor_ConversionFunction or CXCursor_FunctionTemplate or CXCursor_FriendDecl;

    /// <summary>Whether it is written in a file of the user's, not in ours or the compiler's.</summary>
    public static bool IsUsers(this CXCursor cursor) =>
        cursor.Start().File != "" && clang.Location_isInSystemHeader(clang.getCursorLocation(cursor)) == 0;

    public static Position Start(this CXCursor cursor) =>
        Position.Of(clang.getRangeStart(clang.getCursorExtent(cursor)));

    public static Position End(this CXCursor cursor) => Position.Of(clang.getRangeEnd(clang.getCursorExtent(cursor)));

    public static List<CXCursor> Children(this CXCursor parent)
    {
        var found = new List<CXCursor>();
        using var handle = new GCHandle<List<CXCursor>>(found);
        _ = clang.visitChildren(parent, &AddChild, (void*)GCHandle<List<CXCursor>>.ToIntPtr(handle));
        return found;
    }

    /// <summary>A record's own data members, unnamed ones too, with template arguments filled in.</summary>
    public static List<CXCursor> Fields(this CXType record) => Collect(record, &clang.Type_visitFields);

    public static List<CXCursor> Bases(this CXType record) => Collect(record, &clang.visitCXXBaseClasses);

    public static List<CXCursor> Methods(this CXType record) => Collect(record, &clang.visitCXXMethods);

    private static List<CXCursor> Collect(
        CXType record,
        delegate*<CXType, delegate* unmanaged[Cdecl]<CXCursor, void*, CXVisitorResult>, void*, uint> visit)
    {
        var found = new List<CXCursor>();
        using var handle = new GCHandle<List<CXCursor>>(found);
        _ = visit(record, &AddMember, (void*)GCHandle<List<CXCursor>>.ToIntPtr(handle));
        return found;
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static CXChildVisitResult AddChild(CXCursor child, CXCursor parent, void* list)
    {
        GCHandle<List<CXCursor>>.FromIntPtr((nint)list).Target.Add(child);
        return CXChildVisitResult.CXChildVisit_Continue;
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static CXVisitorResult AddMember(CXCursor member, void* list)
    {
        GCHandle<List<CXCursor>>.FromIntPtr((nint)list).Target.Add(member);
        return CXVisitorResult.CXVisit_Continue;
    }
}
