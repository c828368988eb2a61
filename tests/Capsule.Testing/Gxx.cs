using System.Diagnostics;

namespace Capsule.Testing;

/// <summary>The machine's C++ compiler, as an independent judge of what firmware puts on the wire.</summary>
public static class Gxx
{
    /// <summary>Compiles a program, runs it, and returns what it wrote.</summary>
    public static async Task<byte[]> RunAsync(TempFolder folder, string source, params string[] flags)
    {
        var program = folder.PathOf("program");
        await OutputAsync("g++", ["-std=gnu++17", .. flags, folder.Write("main.cpp", source), "-o", program]);
        return await OutputAsync(program, []);
    }

    private static async Task<byte[]> OutputAsync(string program, string[] arguments)
    {
        using var process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        using var output = new MemoryStream();
        var errors = process.StandardError.ReadToEndAsync();
        await Task.WhenAll(errors, process.StandardOutput.BaseStream.CopyToAsync(output), process.WaitForExitAsync());
        return process.ExitCode == 0
            ? output.ToArray()
            : throw new InvalidOperationException($"{program}: {await errors}");
    }
}
