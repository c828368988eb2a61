using System.Collections.Immutable;
using System.Globalization;
using System.Reflection;
using System.Runtime.Loader;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Capsule.Generators.Tests;

/// <summary>One compilation of a user's source with a generator in it.</summary>
internal sealed class GeneratorRun
{
    private const string Usings =
        "global using System; global using System.Collections.Generic; global using System.Linq;";

    private static readonly CSharpParseOptions Language = new(LanguageVersion.Latest);

    private static readonly ImmutableArray<MetadataReference> References =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator)
            .Where(path => Path.GetFileName(path) is var name
                && (name.StartsWith("System.", StringComparison.Ordinal) || name == "Capsule.Protocol.dll"))
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    private readonly Compilation _input;
    private readonly Compilation _output;
    private readonly GeneratorDriver _driver;

    public GeneratorRun(IIncrementalGenerator generator, string source)
    {
        _input = CSharpCompilation.Create(
            "User",
            [CSharpSyntaxTree.ParseText(source, Language, "User.cs"), CSharpSyntaxTree.ParseText(Usings, Language)],
            References,
            new(OutputKind.DynamicallyLinkedLibrary, nullableContextOptions: NullableContextOptions.Enable));
        _driver = CSharpGeneratorDriver
            .Create(
                [generator.AsSourceGenerator()],
                parseOptions: Language,
                driverOptions: new(default, trackIncrementalGeneratorSteps: true))
            .RunGeneratorsAndUpdateCompilation(_input, out _output, out var diagnostics);
        Diagnostics = diagnostics;
    }

    /// <summary>What the generator reported.</summary>
    public ImmutableArray<Diagnostic> Diagnostics { get; }

    /// <summary>Everything that the generator wrote.</summary>
    public string Generated => string.Join('\n', _driver.GetRunResult().GeneratedTrees);

    /// <summary>The compiler's errors and warnings about the user's source and the generated source together.</summary>
    public IEnumerable<Diagnostic> CompilerProblems =>
        _output.GetDiagnostics().Where(problem => problem.Severity >= DiagnosticSeverity.Warning);

    public static GeneratorRun Of<TGenerator>(string source)
        where TGenerator : IIncrementalGenerator, new() => new(new TGenerator(), source);

    /// <summary>
    /// Asserts that the generator reported one thing, at a place in the source, and returns its message.
    /// </summary>
    public string AssertReports(string id)
    {
        var diagnostic = Assert.Single(Diagnostics);
        Assert.Equal(id, diagnostic.Id);
        Assert.Equal("User.cs", diagnostic.Location.GetLineSpan().Path);
        return diagnostic.GetMessage(CultureInfo.InvariantCulture);
    }

    public void AssertCompiles()
    {
        var problems = Diagnostics.Concat(CompilerProblems).ToList();
        if (problems.Count > 0) Assert.Fail(string.Join('\n', problems.Take(20)));
    }

    /// <summary>Asserts that an edit elsewhere in the project makes the generator write nothing anew.</summary>
    public void AssertCaches()
    {
        var edited = _input.AddSyntaxTrees(CSharpSyntaxTree.ParseText("class Unrelated;", Language));
        var outputs = _driver.RunGenerators(edited).GetRunResult().Results.Single().TrackedOutputSteps
            .SelectMany(steps => steps.Value).SelectMany(step => step.Outputs).ToList();
        Assert.NotEmpty(outputs);
        Assert.All(outputs, output => Assert.Equal(IncrementalStepRunReason.Cached, output.Reason));
    }

    public Assembly Load()
    {
        Assert.Empty(Diagnostics);
        using var image = new MemoryStream();
        var result = _output.Emit(image);
        if (!result.Success) Assert.Fail(string.Join('\n', result.Diagnostics.Take(20)));
        image.Position = 0;
        return new AssemblyLoadContext(null, isCollectible: true).LoadFromStream(image);
    }
}
