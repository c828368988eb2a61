namespace Capsule.Protocol;

/// <summary>
/// Reads the files that a <c>header</c> section names. The package Capsule.Headers reads C and C++. For another source,
/// make the result with a <see cref="FirmwareHeaderBuilder"/>.
/// </summary>
public interface IHeaderReader
{
    /// <summary>Lays out the headers' structs for the target, and evaluates their constants.</summary>
    /// <exception cref="DefinitionException">A file is missing, or the target is unknown.</exception>
    FirmwareHeader Read(HeaderOptions options);
}

/// <summary>Which headers to read, and how the firmware is compiled.</summary>
/// <param name="Files">The headers, in the order in which they are included.</param>
public sealed record HeaderOptions(IReadOnlyList<string> Files)
{
    internal const string DefaultTarget = "cortex-m";

    /// <summary>
    /// <c>cortex-m</c> (the default), <c>esp32</c>, <c>avr</c>, <c>x86-64</c>, <c>arm64</c> or a triple.
    /// </summary>
    public string Target { get; init; } = DefaultTarget;

    /// <summary>Macros, each as <c>NAME</c> or <c>NAME=VALUE</c>.</summary>
    public IReadOnlyList<string> Defines { get; init; } = [];

    /// <summary>Folders in which included files are looked for.</summary>
    public IReadOnlyList<string> IncludeDirectories { get; init; } = [];
}
