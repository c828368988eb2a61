using System.Runtime.InteropServices;
using System.Text;
using Capsule.Protocol;
using ClangSharp.Interop;
using static ClangSharp.Interop.CXTranslationUnit_Flags;

namespace Capsule.Headers;

/// <summary>One run of the compiler over the user's headers. Its cursors are valid until it is disposed.</summary>
internal sealed unsafe class Compilation : IDisposable
{
    public const string MainFile = "capsule-main";

    // The only warnings that matter: they tell of something in the source that clang did not apply.
    private static readonly string[] Warnings =
        ["-Wno-everything", "-Wunknown-attributes", "-Wignored-attributes", "-Wunknown-pragmas"];

    private readonly CXIndex _index = CreateIndex();
    private readonly CXTranslationUnit _unit;

    // Left alone, ClangSharp prefers any libclang of the system's, however old, to the one that came with us.
    static Compilation() => clang.ResolveLibrary += (name, assembly, paths) =>
        NativeLibrary.TryLoad(name, assembly, paths, out var library) ? library : 0;

    /// <param name="options">The files and how they are compiled.</param>
    /// <param name="dialect">What has been found out about them.</param>
    /// <param name="epilogue">Source to compile after the headers.</param>
    public Compilation(HeaderOptions options, Dialect dialect, string epilogue = "")
    {
        Options = options;
        var includes = options.Files.Select(file => $"#include \"{Path.GetFullPath(file)}\"\n");
        CXUnsavedFile[] files =
        [
            CXUnsavedFile.Create(MainFile, string.Concat(
                ["#include <stdint.h>\n", dialect.IsSketch ? "#include <Arduino.h>\n" : "", .. includes, epilogue])),
            .. StandardHeaders.Files.Select(file => CXUnsavedFile.Create(file.Path, file.Text)),
        ];
        string[] arguments =
        [
            "-x", dialect.IsC ? "c" : "c++", dialect.IsC ? "-std=gnu17" : "-std=gnu++20",
            .. Targets.Arguments(options), "-nostdinc", .. Warnings, "-Wno-narrowing", "-ferror-limit=0",
            "-fno-spell-checking", "-fno-delayed-template-parsing", "-isystem", StandardHeaders.Folder,
            .. options.IncludeDirectories.Select(folder => "-I" + Path.GetFullPath(folder)),
            .. dialect.Defines.Concat(options.Defines)
                .Select(define => define is ['!', .. var name] ? "-U" + name : "-D" + define),
        ];
        var status = CXTranslationUnit.TryParse(
            _index, MainFile, arguments, files,
            CXTranslationUnit_KeepGoing | CXTranslationUnit_SkipFunctionBodies
                | CXTranslationUnit_DetailedPreprocessingRecord,
            out _unit);
        foreach (var file in files) file.Dispose();
        if (status != CXErrorCode.CXError_Success)
        {
            _index.Dispose();
            throw status == CXErrorCode.CXError_Crashed
                ? new DefinitionException("the compiler crashed on these headers")
                : Targets.Unknown(options.Target);
        }

        TopLevel = clang.getTranslationUnitCursor(_unit).Children();
        for (var i = 0u; i < clang.getNumDiagnostics(_unit); i++)
        {
            using var diagnostic = new CXDiagnostic((nint)clang.getDiagnostic(_unit, i));

            // A brace left open is found at the end of our own file; its note points into the user's.
            var at = Position.Of(diagnostic.Location);
            var message = diagnostic.Spelling.Take();
            if (message == "expected '}'" && diagnostic.ChildDiagnostics is { Count: > 0 } notes)
                at = Position.Of(notes[0].Location);
            var isError = diagnostic.Severity >= CXDiagnosticSeverity.CXDiagnostic_Error;
            (isError ? Errors : Ignored).Add(new CompilerError(at, message));
        }
    }

    public HeaderOptions Options { get; }

    public List<CXCursor> TopLevel { get; }

    public List<CompilerError> Errors { get; } = [];

    /// <summary>The attributes and pragmas that clang passed over.</summary>
    public List<CompilerError> Ignored { get; } = [];

    public IEnumerable<CXCursor> Macros =>
        TopLevel.Where(cursor => cursor.kind == CXCursorKind.CXCursor_MacroDefinition);

    /// <summary>The name in each <c>#include</c> that was reached, whether or not its file was found.</summary>
    public IEnumerable<string> Includes => TopLevel
        .Where(cursor => cursor.kind == CXCursorKind.CXCursor_InclusionDirective)
        .Select(cursor => clang.getCursorSpelling(cursor).Take());

    /// <summary>The files that were named, and those that they include, less our stand-ins.</summary>
    public IEnumerable<string> UsersFiles => TopLevel
        .Where(cursor => cursor.kind == CXCursorKind.CXCursor_InclusionDirective)
        .Select(cursor => clang.getFileName(clang.getIncludedFile(cursor)).Take())
        .Where(file => file != "" && !file.StartsWith(StandardHeaders.Folder, StringComparison.Ordinal))
        .Distinct();

    /// <summary>A file's bytes, in whatever encoding it has.</summary>
    public ReadOnlySpan<byte> Source(string file)
    {
        nuint size = 0;
        var handle = _unit.GetFile(file);
        return handle.Handle == 0 ? [] : new ReadOnlySpan<byte>(clang.getFileContents(_unit, handle, &size), (int)size);
    }

    /// <summary>A character for each byte, so that offsets hold.</summary>
    public string Text(string file) => Encoding.Latin1.GetString(Source(file));

    public string Text(Position start, Position end) =>
        Source(start.File) is var source && start.Offset <= end.Offset && end.Offset <= source.Length
            ? Encoding.Latin1.GetString(source[start.Offset..end.Offset])
            : "";

    /// <summary>A file's bytes from a place to its end.</summary>
    public ReadOnlySpan<byte> SourceFrom(Position at) =>
        Source(at.File) is var source && at.Offset <= source.Length ? source[at.Offset..] : [];

    /// <summary>A declaration with the words just before and after it, where a macro that packs it may stand.</summary>
    public (Position First, Position Last) Statement(Position start, Position end)
    {
        var source = Source(start.File);
        if (end.File != start.File || end.Offset > source.Length) return (start, end);

        var first = source[..start.Offset].LastIndexOfAny(";{}#"u8) + 1;
        if (first > 0 && source[first - 1] == '#')
            first += Math.Max(0, source[first..start.Offset].IndexOf((byte)'\n'));
        var rest = source[end.Offset..].IndexOfAny(";{}#"u8);
        return (start with { Offset = first }, end with { Offset = rest < 0 ? source.Length : end.Offset + rest });
    }

    public List<string> Tokens(CXCursor cursor)
    {
        var tokens = _unit.Tokenize(clang.getCursorExtent(cursor));
        var words = new List<string>();
        foreach (var token in tokens)
        {
            if (token.Kind != CXTokenKind.CXToken_Comment) words.Add(token.GetSpelling(_unit).Take());
        }

        _unit.DisposeTokens(tokens);
        return words;
    }

    /// <summary>The declarations in the user's files, those within namespaces and classes too.</summary>
    public IEnumerable<CXCursor> Declarations() => Within(TopLevel);

    public void Dispose()
    {
        _unit.Dispose();
        _index.Dispose();
    }

    private static IEnumerable<CXCursor> Within(List<CXCursor> scope) => scope
        .Where(cursor => clang.isDeclaration(cursor.kind) != 0 && cursor.IsUsers())
        .SelectMany(cursor =>
            cursor.IsRecord() || cursor.kind is CXCursorKind.CXCursor_Namespace or CXCursorKind.CXCursor_LinkageSpec
                ? Within(cursor.Children()).Append(cursor)
                : [cursor]);

    // Each index makes libclang take over the process's fault signals. The runtime could then no longer turn a null
    // reference or a division by zero into an exception, and one in a user's handler would end the station.
    private static CXIndex CreateIndex()
    {
        var index = CXIndex.Create();
        clang.toggleCrashRecovery(0);
        return index;
    }
}
