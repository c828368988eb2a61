using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json;
using Capsule.Protocol;

namespace Capsule.Actors.Cluster.Tests.Processes;

/// <summary>Nodes as processes of the real tool, and a board on a pseudo-terminal that counts and obeys.</summary>
internal sealed class Site : IAsyncDisposable
{
    private const byte StatusId = 1;
    private const int OrderLength = 6;

    // A starting node compiles much of Akka. Tests take turns at that, so that each times its own nodes only.
    private static readonly SemaphoreSlim Turn = new(1);

    private readonly PluggableDevice _board = new();
    private readonly List<ToolProcess> _nodes = [];
    private readonly PeriodicTimer _beat = new(TimeSpan.FromMilliseconds(50));
    private readonly ConcurrentQueue<int> _orders = new();
    private Task _firmware = Task.CompletedTask;
    private int _emitted;

    public TempFolder Folder { get; } = new();

    /// <summary>The settings of the node that owns the board.</summary>
    public string Radio => $"ports.radio.serial = \"{_board.Path}\"";

    /// <summary>The values that the board was ordered to set, in order.</summary>
    public int[] Orders => [.. _orders];

    public int Emitted => Volatile.Read(ref _emitted);

    public static string At(int port) => $"\"127.0.0.1:{port}\"";

    /// <summary>Orders a value from a node that does not own the board, and gives the final event.</summary>
    public static async Task<JsonElement> SetAsync(ToolProcess node, int value)
    {
        await RequestAsync(node, value);
        return await FinalAsync(node, value);
    }

    public static async Task VerifyAsync(ToolProcess node, int value)
    {
        var final = await SetAsync(node, value);
        Assert.True(final.Text("state") == "verified", $"{final}\n{node.Errors}");
    }

    public static Task RequestAsync(ToolProcess node, int value) =>
        node.SendAsync($$"""{"command": "set-{{value}}", "ref": "{{value}}"}""");

    public static Task<JsonElement> FinalAsync(ToolProcess node, int value) =>
        node.EventAsync("command", e => e.Text("ref") == $"{value}" && e.Text("final") == "true");

    public static Task<JsonElement> PortAsync(ToolProcess node, string state) =>
        node.EventAsync("port", e => e.Text("port") == "pad/radio" && e.Text("state") == state);

    public ToolProcess Start(string name, int listen, string cluster, string settings = "")
    {
        var commands = Enumerable.Range(1, 5).Select(value => $$"""
            commands.set-{{value}} {
              ports = [{{(name == "pad" ? "radio" : "pad/radio")}}], id = 2, layout = ["u8 value"]
              values.value = {{value}}
              verify = "status.value == {{value}}", timeout = 20s
            }
            """);
        return Run(name, $$"""
            capsule {
              cluster { node = {{name}}, listen = {{At(listen)}}, {{cluster}} }
              packets.status { id = {{StatusId}}, layout = ["u32 count", "u8 value"] }
              {{string.Join('\n', commands)}}
              {{settings}}
            }
            """);
    }

    public ToolProcess Run(string name, string settings)
    {
        _nodes.Add(new ToolProcess("run", "-c", Folder.Write($"{name}.conf", settings), "--json"));
        return _nodes[^1];
    }

    /// <summary>Powers the board once its port is open, so that all that it says is heard.</summary>
    public async Task PowerAsync(ToolProcess pad)
    {
        await pad.PortsAsync("open", "radio");
        _firmware = _firmware.IsCompleted ? Task.Run(RunFirmwareAsync) : _firmware;
    }

    public async Task PowerOffAsync()
    {
        _beat.Dispose();
        await _firmware;
    }

    /// <summary>Runs steps that start nodes, while no other test does.</summary>
    public static async Task InTurnAsync(Func<Task> steps)
    {
        await Turn.WaitAsync();
        try
        {
            await steps();
        }
        finally
        {
            Turn.Release();
        }
    }

    /// <summary>
    /// Once a new node's station runs, it must hear the board within 15 s. The benchmark times the launch too.
    /// </summary>
    public async Task JoinAsync(ToolProcess node)
    {
        await PortAsync(node, "down");
        await TelemetryAsync(node).WithinAsync(15);
    }

    /// <summary>Waits for a packet that the board sends from now on.</summary>
    public Task TelemetryAsync(ToolProcess node)
    {
        var before = Emitted;
        return node.EventAsync("packet", e => e.GetProperty("fields").GetProperty("count").GetInt32() >= before);
    }

    /// <summary>With SIGKILL.</summary>
    public void Kill(ToolProcess node)
    {
        _nodes.Remove(node);
        node.Dispose();
    }

    public async ValueTask DisposeAsync()
    {
        // A board that nobody read fails too, which must neither hide the test's own failure nor leave nodes running.
        await PowerOffAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _nodes.ForEach(node => node.Dispose());
        _board.Dispose();
        Folder.Dispose();
    }

    private async Task RunFirmwareAsync()
    {
        List<byte> heard = [];
        while (await _beat.WaitForNextTickAsync())
        {
            for (heard.AddRange(_board.ReadAvailable()); heard.Count >= OrderLength; heard.RemoveRange(0, OrderLength))
            {
                _orders.Enqueue(heard[4]);
            }

            await _board.WriteAsync(
                FrameEncoder.Encode(StatusId, [.. BitConverter.GetBytes(_emitted), (byte)_orders.LastOrDefault()]));
            Interlocked.Increment(ref _emitted);
        }
    }
}

internal static class Timing
{
    /// <summary>Waits it out, so that a failure tells how late it was, or what the node said.</summary>
    public static async Task WithinAsync(this Task work, int seconds)
    {
        var since = Stopwatch.StartNew();
        await work;
        Console.WriteLine($"took {since.Elapsed.TotalSeconds:0.0} s of {seconds}");
        Assert.InRange(since.Elapsed.TotalSeconds, 0, seconds);
    }
}
