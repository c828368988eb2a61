using System.Text.RegularExpressions;
using Capsule.Actors.Queues;
using Capsule.Cli.Shell;
using Microsoft.Extensions.Logging;

namespace Capsule.Cli.Printing;

/// <summary>
/// The station's log, on standard error. How much is logged is Akka's <c>loglevel</c> setting. Lines are written on a
/// thread of their own, so a standard error that nobody reads holds up nothing.
/// </summary>
internal sealed partial class ErrorLog : ILoggerFactory, ILogger
{
    private const int MostWaiting = 4096;

    private static readonly TimeSpan FlushWithin = TimeSpan.FromMilliseconds(200);

    private readonly BoundedQueue<string> _waiting = new(MostWaiting);
    private readonly object _progress = new();
    private int _hasWriter;

    public static ErrorLog Instance { get; } = new();

    /// <summary>Where lines go. The live table takes them for a while, as they would tear it.</summary>
    public Action<string> Sink { get; set; } = Output.Log;

    public void Warn(string message) => Write($"warning: {message}");

    public void Write(string line)
    {
        _waiting.TryAdd(line);
        if (Interlocked.Exchange(ref _hasWriter, 1) == 0)
        {
            new Thread(WriteAll) { Name = "capsule-log", IsBackground = true }.Start();
        }

        lock (_progress)
        {
            Monitor.PulseAll(_progress);
        }
    }

    /// <summary>Waits until all is written, unless standard error takes nothing for a moment.</summary>
    public void Flush()
    {
        lock (_progress)
        {
            while (_waiting.Size > 0 && Monitor.Wait(_progress, FlushWithin))
            {
            }
        }
    }

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter)
    {
        var level = logLevel switch
        {
            LogLevel.Trace or LogLevel.Debug => "debug",
            LogLevel.Information => "info",
            LogLevel.Warning => "warning",
            _ => "error",
        };
        var message = AkkaPrefix().Replace(formatter(state, exception), "");
        Write($"{level}: {message}{(exception is null ? "" : "\n")}{exception}");
    }

    public bool IsEnabled(LogLevel logLevel) => logLevel != LogLevel.None;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public ILogger CreateLogger(string categoryName) => this;

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    public void Dispose()
    {
    }

    // A line stays in the queue until it is written, which is what a flush waits for.
    private void WriteAll()
    {
        for (var told = 0L; ;)
        {
            string? line;
            lock (_progress)
            {
                while (!_waiting.TryPeek(out line))
                {
                    Monitor.Wait(_progress);
                }
            }

            Sink(line);
            if (_waiting.Size == 1 && _waiting.Dropped - told is > 0 and var lost)
            {
                told += lost;
                Sink($"warning: {lost} lines of this log were lost, because nobody read it");
            }

            lock (_progress)
            {
                _waiting.TryRead(out _);
                Monitor.PulseAll(_progress);
            }
        }
    }

    // Level, time, thread and source, which tell an operator nothing.
    [GeneratedRegex(@"^\[[A-Z]+\]\[[^\]]*\]\[Thread \d+\]\[.*?\] ")]
    private static partial Regex AkkaPrefix();
}
