using System.Diagnostics;
using Capsule.Protocol;

namespace Capsule.Headers;

/// <summary>The child process: reads a request on standard input, and gives one answer on standard output.</summary>
internal static class Worker
{
    /// <summary>What to do about headers that are beyond the compiler.</summary>
    public const string Hint = "look for macros, templates or types that nest or multiply without end, "
        + "or move the packets to a header of their own";

    private static readonly Lock Output = new();

    public static void Run()
    {
        var budget = new Budget();
        var input = Console.OpenStandardInput();
        using var request = new MessageReader(input);
        var options = request.ReadOptions();

        // The parent holds our input open for as long as it lives.
        KillAfter(() => input.ReadByte());
        KillAfter(() =>
        {
            var excess = budget.WaitUntilExceeded();
            var refusal = new DefinitionException($"compiling {string.Join(", ", options.Files)} {excess}; {Hint}");
            Answer(writer => writer.Write(refusal));
        });

        try
        {
            var sources = SourceFiles.Scan(options);
            budget.AllowFor(sources.Bytes);
            var header = HeaderCompiler.Read(options, sources);
            Answer(writer => writer.Write(header));
        }
        catch (DefinitionException refusal)
        {
            Answer(writer => writer.Write(refusal));
        }
    }

    // If both threads answer, the parent takes the first.
    private static void Answer(Action<MessageWriter> write)
    {
        lock (Output)
        {
            using var output = new BufferedStream(Console.OpenStandardOutput());
            using var writer = new MessageWriter(output);
            write(writer);
        }
    }

    // An orderly exit would take libclang apart under the thread that is still inside it.
    private static void KillAfter(Action wait) => new Thread(() =>
    {
        wait();
        Process.GetCurrentProcess().Kill();
    })
    { IsBackground = true }.Start();
}
