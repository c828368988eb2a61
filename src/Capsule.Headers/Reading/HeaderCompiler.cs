using System.Runtime.InteropServices;
using Capsule.Protocol;

namespace Capsule.Headers;

/// <summary>Reads headers with libclang in this process, which a hostile header can crash or hang.</summary>
internal static class HeaderCompiler
{
    /// <exception cref="DefinitionException">Nothing in the headers can be trusted.</exception>
    public static FirmwareHeader Read(HeaderOptions options, SourceFiles sources)
    {
        if (OperatingSystem.IsWindows() && !NativeLibrary.TryLoad("msvcp140.dll", out _))
        {
            throw new DefinitionException("headers are read with libclang, which needs the Microsoft Visual C++ "
                + "Redistributable; install it, or describe the packets with 'layout'");
        }

        try
        {
            var survey = FindDialect(options, sources);
            using var compilation = new Compilation(options, survey.Dialect, survey.Probes);
            return DeclarationReader.Read(compilation, survey.Errors);
        }
        catch (Exception e) when (e is DllNotFoundException or EntryPointNotFoundException)
        {
            throw new DefinitionException($"headers are read with libclang 21, and none for "
                + $"{RuntimeInformation.RuntimeIdentifier} could be loaded; build on this platform or for it "
                + "(dotnet publish -r), or describe the packets with 'layout'");
        }
    }

    private static Survey FindDialect(HeaderOptions options, SourceFiles sources)
    {
        var isSketch = options.Files.Any(file => Path.GetExtension(file) is ".ino" or ".pde");
        var plain = new Dialect(IsC: false, isSketch, [.. BuildMacros.PackingWords(sources.DefinedMacros)]);
        var arduino = plain with { Defines = [.. plain.Defines, .. BuildMacros.Arduino(options.Target)] };
        var survey = Survey.Of(options, isSketch ? arduino : plain);
        if (!isSketch && survey.IncludesArduino) survey = Survey.Of(options, arduino);

        // Most C is C++ too, but not a field named `class`.
        return survey.Errors.Count > 0 && options.Files.All(file => Path.GetExtension(file) is ".h" or ".c")
            && Survey.Of(options, survey.Dialect with { IsC = true }) is var asC
            && asC.Errors.Count < survey.Errors.Count && asC.Errors.TrueForAll(survey.Errors.Contains)
                ? asC
                : survey;
    }

    /// <summary>What a trial compilation showed.</summary>
    private sealed record Survey(Dialect Dialect, List<CompilerError> Errors, string Probes, bool IncludesArduino)
    {
        public static Survey Of(HeaderOptions options, Dialect dialect)
        {
            using var compilation = new Compilation(options, dialect);
            return new(
                dialect,
                compilation.Errors,
                MacroProbes.Source(compilation, options.Defines),
                compilation.Includes.Any(name => name is "Arduino.h" or "arduino.h" or "WProgram.h"));
        }
    }
}
