using System.Text.RegularExpressions;
using Capsule.Protocol;

namespace Capsule.Headers;

/// <summary>
/// Reads C and C++ headers and sketches with libclang. It needs no compiler and no system headers on the machine.
/// Each <see cref="Read"/> runs libclang in a child process, with limits on its time and memory.
/// </summary>
public sealed partial class HeaderReader : IHeaderReader
{
    /// <inheritdoc />
    public FirmwareHeader Read(HeaderOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        if (options.Defines.FirstOrDefault(define => !Define().IsMatch(define)) is { } bad)
        {
            throw new DefinitionException($"'{bad}' is not a macro; write NAME, NAME=VALUE or !NAME")
            { Setting = "defines" };
        }

        return WorkerLaunch.ForThisProgram() is { } launch
            ? WorkerProcess.Read(launch, options)
            : HeaderCompiler.Read(options, SourceFiles.Scan(options));
    }

    [GeneratedRegex(@"^(?:![A-Za-z_]\w*|[A-Za-z_]\w*(\([\w, .]*\))?(=.*)?)\z")]
    private static partial Regex Define();
}
