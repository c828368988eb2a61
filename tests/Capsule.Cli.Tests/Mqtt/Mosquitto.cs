using System.Diagnostics;
using System.Text.Json;

namespace Capsule.Cli.Tests.Mqtt;

/// <summary>A real broker on a free loopback port, and its own subscriber as the witness.</summary>
internal sealed class Mosquitto : IDisposable
{
    public const string Broker = "mosquitto", Subscriber = "mosquitto_sub", Passwords = "mosquitto_passwd";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly List<Process> _processes = [];
    private Process _subscriber;

    public TempFolder Folder { get; } = new();

    public int Port { get; } = FreePort.Next();

    /// <summary>Starts the broker. A listener of the witness's own takes anyone, whatever the settings say.</summary>
    /// <param name="settings">For the listener at <see cref="Port"/>, which opens with the other.</param>
    public async Task StartAsync(string settings = "allow_anonymous true")
    {
        var witnessPort = FreePort.Next();
        var broker = Run(Broker, "-c", Folder.Write("mosquitto.conf", $"""
            user {Environment.UserName}
            per_listener_settings true
            log_type information
            log_type subscribe
            listener {witnessPort} 127.0.0.1
            allow_anonymous true
            listener {Port} 127.0.0.1
            {settings}

            """));
        await UntilLoggedAsync(broker, " running");
        _subscriber = Run(Subscriber, "-h", "127.0.0.1", "-p", $"{witnessPort}", "-t", "#", "-v");
        await UntilLoggedAsync(broker, " 0 #");
    }

    /// <summary>The next message on a topic. Those on others before it are passed over.</summary>
    public async Task<JsonElement> NextAsync(string topic)
    {
        using var patience = new CancellationTokenSource(Patience);
        while (await _subscriber.StandardOutput.ReadLineAsync(patience.Token) is { } line)
        {
            if (line.Split(' ', 2) is [var heard, var json] && heard == topic)
            {
                return JsonElement.Parse(json);
            }
        }

        throw new EndOfStreamException($"nothing came on {topic}");
    }

    public Process Run(string program, params string[] arguments)
    {
        _processes.Add(Process.Start(new ProcessStartInfo(Installed.Find(program), arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        }));
        return _processes[^1];
    }

    public void Stop()
    {
        foreach (var process in _processes)
        {
            process.Kill();
            process.WaitForExit();
            process.Dispose();
        }

        _processes.Clear();
    }

    public void Dispose()
    {
        Stop();
        Folder.Dispose();
    }

    private static async Task UntilLoggedAsync(Process broker, string end)
    {
        using var patience = new CancellationTokenSource(Patience);
        for (var log = ""; !log.EndsWith(end, StringComparison.Ordinal);)
        {
            log += $"\n{await broker.StandardError.ReadLineAsync(patience.Token) ?? throw new IOException(log)}";
        }
    }
}
