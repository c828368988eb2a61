using ClangSharp.Interop;

namespace Capsule.Headers;

/// <summary>A place in a file as it is written: what a macro expands to is where the macro is used.</summary>
internal readonly record struct Position(string File, int Line, int Offset)
{
    public static unsafe Position Of(CXSourceLocation location)
    {
        void* file;
        uint line, column, offset;
        clang.getExpansionLocation(location, &file, &line, &column, &offset);
        return new Position(file is null ? "" : clang.getFileName(file).Take(), (int)line, (int)offset);
    }

    /// <summary>Where a word is spelled, which may be in the definition of a macro.</summary>
    public static unsafe Position OfSpelling(CXSourceLocation location)
    {
        void* file;
        uint line, column, offset;
        clang.getSpellingLocation(location, &file, &line, &column, &offset);
        return new Position(file is null ? "" : clang.getFileName(file).Take(), (int)line, (int)offset);
    }

    public bool IsWithin(Position start, Position end) =>
        File == start.File && Offset >= start.Offset && (end.File != start.File || Offset <= end.Offset);

    public override string ToString() => $"{File}:{Line}";
}

internal sealed record CompilerError(Position At, string Message)
{
    public override string ToString() => At.File is "" or Compilation.MainFile ? Message : $"{At}: {Message}";
}
