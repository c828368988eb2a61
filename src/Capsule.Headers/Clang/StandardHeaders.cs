namespace Capsule.Headers;

/// <summary>
/// Stand-ins for the standard headers, with the part of each that packets use. They exist only in memory. Our
/// <c>stdint.h</c> comes before every header, and has the most common names of several others.
/// </summary>
internal static class StandardHeaders
{
    private static readonly string[] Empty =
    [
        "assert.h", "inttypes.h", "limits.h", "stdalign.h", "stdbool.h", "stdio.h", "stdlib.h", "string.h",
        "sys/cdefs.h", "array", "cassert", "cinttypes", "climits", "cstddef", "cstdint", "cstdlib", "cstring",
    ];

    private static readonly (string Name, string Same)[] Aliases =
    [
        ("cfloat", "float.h"), ("cmath", "math.h"), ("ctime", "time.h"), ("sys/time.h", "time.h"),
        ("unistd.h", "sys/types.h"), ("machine/endian.h", "endian.h"), ("sys/param.h", "endian.h"),
        ("WProgram.h", "Arduino.h"),
    ];

    public static string Folder { get; } = Path.GetFullPath("/capsule-built-in");

    public static IReadOnlyList<(string Path, string Text)> Files { get; } =
    [
        .. typeof(StandardHeaders).Assembly.GetManifestResourceNames().Select(name => (PathOf(name), Resource(name))),
        .. Aliases.Select(alias => (PathOf(alias.Name), $"#include <{alias.Same}>\n")),
        .. Empty.Select(name => (PathOf(name), "\n")),
    ];

    private static string PathOf(string name) => Path.Combine(Folder, name);

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(StandardHeaders).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
