using ClangSharp.Interop;

namespace Capsule.Headers;

/// <summary>Has the compiler evaluate each <c>#define</c>, by declaring a constant that is equal to it.</summary>
internal static class MacroProbes
{
    public const string Prefix = "capsule_macro_";

    public static string Source(Compilation compilation, IEnumerable<string> defines)
    {
        var given = defines.Select(define => define.Split('=')[0]).ToHashSet();
        var own = compilation.Macros.Where(macro => macro.IsUsers() || given.Contains(macro.Name()))
            .Select(macro => (Name: macro.Name(), Cursor: macro, Body: compilation.Tokens(macro)[1..])).ToList();

        // A macro that opens a brace or a bracket would carry the parser past the probes that follow it.
        var unsafeNames = own.Where(macro => !IsContained(macro.Body)).Select(macro => macro.Name).ToHashSet();
        for (var count = 0; count != unsafeNames.Count;)
        {
            count = unsafeNames.Count;
            unsafeNames.UnionWith(own.Where(macro => macro.Body.Exists(unsafeNames.Contains)).Select(m => m.Name));
        }

        return string.Concat(own
            .Where(macro => macro.Body.Count > 0 && clang.Cursor_isMacroFunctionLike(macro.Cursor) == 0)
            .Select(macro => macro.Name).Except(unsafeNames)
            .Select(name => $"#ifdef {name}\nstatic const __auto_type {Prefix}{name} = ({name});\n#endif\n"));
    }

    private static bool IsContained(List<string> body) =>
        !body.Exists(token => token is "{" or "}" or ";" or "_Pragma")
        && body.Count(token => token is "(" or "[") == body.Count(token => token is ")" or "]");
}
