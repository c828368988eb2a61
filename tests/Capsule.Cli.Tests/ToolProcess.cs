using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Threading.Channels;

namespace Capsule.Cli.Tests;

public sealed record ToolResult(int Status, string Output, string Errors)
{
    public string[] Lines => Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    public List<JsonElement> Events(string? type = null) =>
        [.. Lines.Select(line => JsonElement.Parse(line)).Where(e => type is null || e.Text("type") == type)];
}

public sealed record ToolStart(params string[] Arguments)
{
    public string? Folder { get; init; }

    public Dictionary<string, string> Environment { get; init; } = [];

    /// <summary>False leaves standard output unread, so that it blocks when the pipe is full.</summary>
    public bool ReadsOutput { get; init; } = true;

    /// <summary>A file to which standard output is redirected.</summary>
    public string? OutputFile { get; init; }

    /// <summary>A file to which standard error is redirected.</summary>
    public string? ErrorFile { get; init; }

    /// <summary>The limit on file descriptors.</summary>
    public int? OpenFiles { get; init; }

    public string Assembly { get; init; } = "Capsule.Cli.dll";
}

/// <summary>The real tool as a process of its own. Every wait ends within a minute, with what the tool said.</summary>
public sealed class ToolProcess : IDisposable
{
    public const int Interrupt = 2, Terminate = 15, Continue = 18, Freeze = 19;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly Process _process;
    private readonly Channel<string> _unseen = Channel.CreateUnbounded<string>();
    private readonly Channel<string> _unseenErrors = Channel.CreateUnbounded<string>();
    private readonly StringBuilder _output = new();
    private readonly StringBuilder _errors = new();
    private readonly Task _reading;

    public ToolProcess(params string[] arguments)
        : this(new ToolStart(arguments))
    {
    }

    public ToolProcess(ToolStart start)
    {
        string[] shell = start.OutputFile is null ? [] : ["sh", "-c", "exec \"$@\" >\"$0\"", start.OutputFile];
        string[] errors = start.ErrorFile is null ? [] : ["sh", "-c", "exec \"$@\" 2<>\"$0\"", start.ErrorFile];
        string[] limit = start.OpenFiles is { } most ? ["sh", "-c", $"ulimit -n {most} && exec \"$@\"", "sh"] : [];
        string[] line =
            [.. shell, .. errors, .. limit, "dotnet", Path.Combine(AppContext.BaseDirectory, start.Assembly),
                .. start.Arguments];
        var info = new ProcessStartInfo(line[0], line[1..])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = start.Folder,
        };
        foreach (var (name, value) in start.Environment)
        {
            info.Environment[name] = value;
        }

        _process = Process.Start(info)!;
        _reading = Task.WhenAll(
            start.ReadsOutput ? CollectAsync(_process.StandardOutput, _output, _unseen.Writer) : Task.CompletedTask,
            CollectAsync(_process.StandardError, _errors, _unseenErrors.Writer));
    }

    public int Id => _process.Id;

    public Stream Input => _process.StandardInput.BaseStream;

    /// <summary>Standard output, for a test that does not let this class read it.</summary>
    public StreamReader UnreadOutput => _process.StandardOutput;

    public string Errors => Snapshot(_errors);

    public static Task<ToolResult> RunAsync(params string[] arguments) => RunAsync(new ToolStart(arguments));

    public static async Task<ToolResult> RunAsync(ToolStart start, byte[]? input = null)
    {
        using var tool = new ToolProcess(start);
        await tool.Input.WriteAsync(input);
        tool.Input.Close();
        return await tool.ExitAsync();
    }

    public async Task SendAsync(string line)
    {
        await Input.WriteAsync(Encoding.UTF8.GetBytes(line + "\n"));
        await Input.FlushAsync();
    }

    /// <summary>Skips lines of standard output up to the next that matches.</summary>
    public Task<string> LineAsync(Func<string, bool> matches) => LineAsync(_unseen, matches);

    /// <summary>Skips lines of standard error up to the next that has this text.</summary>
    public Task<string> ErrorLineAsync(string part) => LineAsync(_unseenErrors, line => line.Contains(part));

    /// <summary>The address at which the tool says that it serves the console.</summary>
    public async Task<Uri> ConsoleAsync() => new((await ErrorLineAsync("The console is at ")).Split(' ')[^1]);

    private async Task<string> LineAsync(Channel<string> unseen, Func<string, bool> matches)
    {
        using var patience = new CancellationTokenSource(Patience);
        try
        {
            string line;
            while (!matches(line = await unseen.Reader.ReadAsync(patience.Token)))
            {
            }

            return line;
        }
        catch (Exception cause) when (cause is OperationCanceledException or ChannelClosedException)
        {
            throw new TimeoutException($"The line never came. {Transcript()}", cause);
        }
    }

    /// <summary>Skips events up to the next of this type that matches.</summary>
    public async Task<JsonElement> EventAsync(string type, Func<JsonElement, bool>? matches = null) => JsonElement.Parse(
        await LineAsync(line => JsonElement.Parse(line) is var e && e.Text("type") == type && matches?.Invoke(e) != false));

    /// <summary>Waits until each of the ports has reported the state, in any order.</summary>
    public async Task PortsAsync(string state, params string[] ports)
    {
        for (var waiting = ports.ToHashSet(); waiting.Count > 0;)
        {
            waiting.Remove((await EventAsync("port", e => e.Text("state") == state)).Text("port")!);
        }
    }

    public void Signal(int signal) => Assert.Equal(0, Kill(Id, signal));

    public Task<ToolResult> StopAsync(int signal = Terminate)
    {
        Signal(signal);
        return ExitAsync();
    }

    /// <summary>The result holds all the output, also what was awaited before.</summary>
    public async Task<ToolResult> ExitAsync()
    {
        try
        {
            await Task.WhenAll(_process.WaitForExitAsync(), _reading).WaitAsync(Patience);
            return new ToolResult(_process.ExitCode, Snapshot(_output), Errors);
        }
        catch (TimeoutException cause)
        {
            throw new TimeoutException($"The tool did not exit. {Transcript()}", cause);
        }
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    // Reading a child's pipe blocks a thread, which must not be one of the pool's few.
    private static Task CollectAsync(StreamReader from, StringBuilder all, ChannelWriter<string> each) =>
        Task.Factory.StartNew(
            () =>
            {
                while (from.ReadLine() is { } line)
                {
                    lock (all)
                    {
                        all.Append(line).Append('\n');
                    }

                    each.TryWrite(line);
                }

                each.Complete();
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);

    private static string Snapshot(StringBuilder text)
    {
        lock (text)
        {
            return text.ToString();
        }
    }

    private string Transcript() =>
        $"Standard error:\n{Errors}\nThe end of standard output:\n{string.Concat(Snapshot(_output).TakeLast(3000))}";

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Kill(int process, int signal);
}

public static class JsonReading
{
    /// <summary>The value at a dotted path, as text; null when it is absent.</summary>
    public static string? Text(this JsonElement json, string path)
    {
        foreach (var key in path.Split('.'))
        {
            if (json.ValueKind != JsonValueKind.Object || !json.TryGetProperty(key, out json))
            {
                return null;
            }
        }

        return json.ValueKind == JsonValueKind.String ? json.GetString() : json.GetRawText();
    }
}
