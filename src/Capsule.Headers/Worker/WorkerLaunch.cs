using System.Diagnostics;
using System.Reflection;
using System.Runtime.InteropServices;

namespace Capsule.Headers;

/// <summary>
/// Works out how to start a worker. A library has no executable of its own, so the worker is the running program once
/// more, with a <see cref="StartupHook"/> that does the job in place of its <c>Main</c>.
/// </summary>
internal static class WorkerLaunch
{
    /// <summary>Null where a hook would not run: in a trimmed program, or when this assembly is a plug-in.</summary>
    public static ProcessStartInfo? ForThisProgram()
    {
        var own = typeof(WorkerLaunch).Assembly;
        var hooksAreOff = AppContext.TryGetSwitch("System.StartupHookProvider.IsSupported", out var on) && !on;
        var isPlugIn = own.Location != ""
            && !Paths("TRUSTED_PLATFORM_ASSEMBLIES", Path.PathSeparator).Contains(own.Location);
        if (hooksAreOff || isPlugIn || CommandLine() is not [var program, .. var arguments]) return null;

        return new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            CreateNoWindow = true,
            Environment =
            {
                ["DOTNET_STARTUP_HOOKS"] = own.GetName().Name,

                // Whatever the program asks for, the worker stays small, and leaves no dump or socket behind.
                ["DOTNET_gcServer"] = "0",
                ["DOTNET_gcConcurrent"] = "0",
                ["DOTNET_GCgen0size"] = "0x1000000",
                ["DOTNET_EnableDiagnostics"] = "0",
                ["DOTNET_DbgEnableMiniDump"] = "0",
            },
        };
    }

    private static string[] CommandLine()
    {
        if (Assembly.GetEntryAssembly() is not { } entry) return [];

        // A shared runtime lies in DOTNET_ROOT/shared/Microsoft.NETCore.App/VERSION. Without one, or in a single file,
        // the process's executable is the program's own.
        var framework = new DirectoryInfo(RuntimeEnvironment.GetRuntimeDirectory()).Parent;
        if (entry.Location == "" || framework is not { Name: "Microsoft.NETCore.App", Parent.Parent: { } root })
            return Environment.ProcessPath is { } executable ? [executable] : [];

        // A test runner is started with the dependencies and configuration of the tests, not with its own.
        var dotnet = Path.Join(root.FullName, OperatingSystem.IsWindows() ? "dotnet.exe" : "dotnet");
        var dependencies = Paths("APP_CONTEXT_DEPS_FILES", ';').FirstOrDefault() ?? "";
        var configuration = dependencies.Replace(".deps.json", ".runtimeconfig.json", StringComparison.Ordinal);
        return File.Exists(dotnet) && File.Exists(dependencies) && File.Exists(configuration)
            ? [dotnet, "exec", "--depsfile", dependencies, "--runtimeconfig", configuration, entry.Location]
            : [];
    }

    private static string[] Paths(string property, char separator) =>
        (AppContext.GetData(property) as string)?.Split(separator) ?? [];
}
