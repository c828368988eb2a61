using System.Text.RegularExpressions;
using Capsule.Cli.Shell;
using Microsoft.Extensions.Logging;

namespace Capsule.Cli.Printing;

/// <summary>The station's log, on standard error. How much is logged is Akka's <c>loglevel</c> setting.</summary>
internal sealed partial class ErrorLog : ILoggerFactory, ILogger
{
    public static ErrorLog Instance { get; } = new();

    /// <summary>Where lines go. The live table takes them for a while, as they would tear it.</summary>
    public Action<string> Sink { get; set; } = Output.Log;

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
        Sink($"{level}: {message}{(exception is null ? "" : "\n")}{exception}");
    }

    public bool IsEnabled(LogLevel logLevel) => logLevel != LogLevel.None;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public ILogger CreateLogger(string categoryName) => this;

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    public void Dispose()
    {
    }

    // Level, time, thread and source, which tell an operator nothing.
    [GeneratedRegex(@"^\[[A-Z]+\]\[[^\]]*\]\[Thread \d+\]\[.*?\] ")]
    private static partial Regex AkkaPrefix();
}
