using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using Capsule.Protocol;

namespace Capsule.Headers;

/// <summary>
/// The files that the compiler may open, found by following each <c>#include</c> in the text. It must not be led to
/// open a device or a pipe, which may never end.
/// </summary>
internal sealed partial class SourceFiles
{
    private const long MaxFileSize = 16 << 20, MaxTotalSize = 64 << 20;

    private readonly HashSet<string> _seen = [];
    private readonly HashSet<string> _defined = [];

    /// <summary>The size of them all.</summary>
    public long Bytes { get; private set; }

    /// <summary>The macros that they define, in any branch of an <c>#if</c>.</summary>
    public IReadOnlySet<string> DefinedMacros => _defined;

    /// <exception cref="DefinitionException">A named file is missing, or a file cannot be a header.</exception>
    public static SourceFiles Scan(HeaderOptions options)
    {
        var sources = new SourceFiles();
        var pending = new Queue<(string Path, string? IncludedBy)>();
        foreach (var path in options.Files)
        {
            if (!File.Exists(path)) throw new DefinitionException($"there is no file {path}");
            if (Path.GetFullPath(path).AsSpan().ContainsAny('"', '\n', '\r'))
            {
                throw new DefinitionException(
                    $"C cannot include {path}; take the quote or line break out of its path");
            }

            pending.Enqueue((path, null));
        }

        while (pending.TryDequeue(out var file))
        {
            if (!sources._seen.Add(Path.GetFullPath(file.Path))) continue;
            foreach (var path in sources.Follow(file.Path, Read(file.Path, file.IncludedBy), options))
                pending.Enqueue((path, file.Path));
        }

        return sources;
    }

    private IEnumerable<string> Follow(string path, string text, HeaderOptions options)
    {
        if ((Bytes += text.Length) > MaxTotalSize)
        {
            throw new DefinitionException(
                $"with {path}, the headers are over {MaxTotalSize >> 20} MiB; move the packets to one of their own");
        }

        var beside = options.IncludeDirectories.Prepend(Path.GetDirectoryName(path) ?? "");
        foreach (Match directive in Directive().Matches(text))
        {
            var name = directive.Groups["name"].Value;
            if (directive.Groups["open"] is not { Success: true, Value: var open })
            {
                _defined.Add(name);
            }
            else if ((open == "<" && !Path.IsPathRooted(name) ? options.IncludeDirectories : beside)
                .Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists) is { } found)
            {
                yield return found;
            }
        }
    }

    private static string Read(string path, string? includedBy)
    {
        var subject = includedBy is null ? path : $"{path}, which {includedBy} includes,";
        try
        {
            // It is compiled more than once, and a pipe would be empty the second time.
            using var file = IsSpecial(path)
                ? null
                : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            if (file is not { CanSeek: true })
                throw new DefinitionException($"{subject} is a pipe or a device; save the header to a file first");
            if (file.Length > MaxFileSize)
                throw new DefinitionException($"{subject} is over {MaxFileSize >> 20} MiB, too large for a header");

            var bytes = new byte[file.Length];
            return Encoding.UTF8.GetString(bytes, 0, file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false));
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // The compiler reports an included file that it cannot read, if it gets as far as that.
            return includedBy is null ? throw new DefinitionException($"{path} cannot be read: {e.Message}") : "";
        }
    }

    // .NET cannot tell without opening the file. That blocks on a pipe, and may reset the board on a serial port.
    private static bool IsSpecial(string path)
    {
        const int CurrentFolder = -100, WantType = 1, ModeOffset = 28, TypeMask = 0xF000, Regular = 0x8000;
        Span<byte> status = stackalloc byte[256];
        return OperatingSystem.IsLinux() && statx(CurrentFolder, path, 0, WantType, status) == 0
            && (BitConverter.ToUInt16(status[ModeOffset..]) & TypeMask) != Regular;
    }

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int statx(int folder, string path, int flags, uint mask, Span<byte> status);

    [GeneratedRegex(
        """^\uFEFF?[ \t]*#[ \t]*(?:include[ \t]*(?<open>["<])(?<name>[^">\n\0]+)|define[ \t]+(?<name>\w+))""",
        RegexOptions.Multiline)]
    private static partial Regex Directive();
}
