using System.Reflection;

namespace Capsule.Benchmarks;

/// <summary>The programs that are measured, each built once, at first use, into <c>artifacts/benchmarks</c>.</summary>
internal static class Programs
{
    private static readonly string Root = Assembly.GetExecutingAssembly()
        .GetCustomAttributes<AssemblyMetadataAttribute>()
        .Single(metadata => metadata.Key == "RepositoryRoot").Value!;

    /// <summary>
    /// The tool as users have it: packed and installed. CAPSULE_TOOL names one that is installed already.
    /// </summary>
    public static string Tool => field ??= Environment.GetEnvironmentVariable("CAPSULE_TOOL") ?? Install();

    /// <summary>An earlier release's tool to measure beside this one, if CAPSULE_RELEASED names one.</summary>
    public static string? Released => Environment.GetEnvironmentVariable("CAPSULE_RELEASED");

    public static string Wire => field ??= Compile();

    public static string Baselines => field ??= Publish("plain");

    /// <summary>Compiled ahead of time, as the tool is.</summary>
    public static string PrecompiledBaselines =>
        field ??= Publish("precompiled", "-p:PublishReadyToRun=true", "--use-current-runtime");

    public static string Source(string path) => Path.Join(Root, path);

    private static string Fresh(string name)
    {
        var folder = Directory.CreateDirectory(Path.Join(Root, "artifacts", "benchmarks", name));
        folder.Delete(recursive: true);
        return Directory.CreateDirectory(folder.FullName).FullName;
    }

    private static string Compile()
    {
        var program = Path.Join(Fresh("wire"), "wire");
        Child.Run("cc", "-O2", "-Wall", "-o", program, Source("tests/Capsule.Benchmarks/Ports/wire.c"));
        return program;
    }

    private static string Install()
    {
        var (packages, tool) = (Fresh("packages"), Fresh("tool"));
        Child.Run("dotnet", "pack", Source("src/Capsule.Cli"), "-o", packages, "--disable-build-servers");
        Child.Run("dotnet", "tool", "install", "Capsule.Cli", "--tool-path", tool, "--source", packages);
        return Path.Join(tool, "capsule");
    }

    private static string Publish(string name, params string[] options)
    {
        var folder = Fresh(name);
        Child.Run(
            "dotnet",
            ["publish", Source("tests/Capsule.Baselines"), "-o", folder, "--disable-build-servers", .. options]);
        return Path.Join(folder, "Capsule.Baselines");
    }
}
