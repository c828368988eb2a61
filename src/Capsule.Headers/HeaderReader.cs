using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using Capsule.Protocol;

namespace Capsule.Headers;

/// <summary>
/// Reads C and C++ headers and sketches with libclang, which is loaded by the first <see cref="Read"/>. It needs no
/// compiler and no system headers on the machine.
/// </summary>
public sealed partial class HeaderReader : IHeaderReader
{
    private const long MaxFileSize = 16 << 20;

    /// <inheritdoc />
    public FirmwareHeader Read(HeaderOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        foreach (var file in options.Files) Check(file);
        if (options.Defines.FirstOrDefault(define => !Define().IsMatch(define)) is { } bad)
            throw new DefinitionException($"'{bad}' is not a macro; write NAME or NAME=VALUE") { Setting = "defines" };

        try
        {
            return Compile(options);
        }
        catch (Exception e) when (e is DllNotFoundException or EntryPointNotFoundException)
        {
            throw new DefinitionException($"headers are read with libclang 21, and none for "
                + $"{RuntimeInformation.RuntimeIdentifier} could be loaded; build on this platform or for it "
                + "(dotnet publish -r), or describe the packets with 'layout'");
        }
    }

    private static FirmwareHeader Compile(HeaderOptions options)
    {
        var (asC, errors, probes) = Survey(options, asC: false);

        // Most C is C++ too, but not a field named `class`.
        if (errors.Count > 0 && options.Files.All(file => Path.GetExtension(file) is ".h" or ".c")
            && Survey(options, asC: true) is var other && other.Errors.Count < errors.Count
            && other.Errors.TrueForAll(errors.Contains))
        {
            (asC, errors, probes) = other;
        }

        using var compilation = new Compilation(options, asC, probes);
        return DeclarationReader.Read(compilation, errors);
    }

    private static (bool AsC, List<CompilerError> Errors, string Probes) Survey(HeaderOptions options, bool asC)
    {
        using var compilation = new Compilation(options, asC);
        return (asC, compilation.Errors, MacroProbes.Source(compilation, options.Defines));
    }

    private static void Check(string path)
    {
        if (!File.Exists(path)) throw new DefinitionException($"there is no file {path}");
        if (Path.GetFullPath(path).AsSpan().ContainsAny('"', '\n', '\r'))
            throw new DefinitionException($"C cannot include {path}; take the quote or line break out of its path");

        // It is compiled more than once, and a pipe would be empty the second time.
        using var file = Open(path);
        if (!file.CanSeek) throw new DefinitionException($"{path} is a pipe; save the header to a file first");
        if (file.Length > MaxFileSize)
            throw new DefinitionException($"{path} is over {MaxFileSize >> 20} MiB, too large for a header");
    }

    private static FileStream Open(string path)
    {
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new DefinitionException($"{path} cannot be read: {e.Message}");
        }
    }

    [GeneratedRegex(@"^[A-Za-z_]\w*(\([\w, .]*\))?(=.*)?\z")]
    private static partial Regex Define();
}
