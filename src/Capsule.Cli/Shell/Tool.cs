using System.CommandLine;
using Capsule.Actors;
using Capsule.Actors.Settings;
using Capsule.Cli.Printing;
using Capsule.Protocol;

namespace Capsule.Cli.Shell;

/// <summary>What every verb shares: parsing, signals, and the turning of errors into messages and exit codes.</summary>
internal static class Tool
{
    public static async Task<int> RunAsync(string[] args)
    {
        if (OperatingSystem.IsWindows())
        {
            WindowsConsole.UseUtf8();
        }

        using var stop = new StopSignal();
        var root = new Command("capsule", "A ground station for devices that speak the Capsule framing protocol.")
        {
            new System.CommandLine.Help.HelpOption(),
            new VersionOption(),
        };
        foreach (var verb in AllVerbs.Create())
        {
            root.Subcommands.Add(verb);
        }

        try
        {
            // No response files: an argument may begin with '@' and mean itself.
            var parsed = root.Parse(args is [] ? ["--help"] : args, new() { ResponseFileTokenReplacer = null });
            if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
            {
                throw ToolException.Usage(Explain(parsed));
            }

            var plain =
                new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null };
            return await parsed.InvokeAsync(plain, stop.Token);
        }
        catch (OperationCanceledException) when (stop.Token.IsCancellationRequested)
        {
            return ExitCode.Success;
        }
        catch (OutputClosedException)
        {
            return ExitCode.Success;
        }
        catch (Exception error) when (StatusOf(error) is { } status)
        {
            ErrorLog.Instance.Flush();
            Output.Log(error is SettingsException ? error.Message : $"capsule: {error.Message}");
            return status;
        }
        finally
        {
            ErrorLog.Instance.Flush();
        }
    }

    // Anything else is a fault of ours, and its stack trace belongs in the report.
    private static int? StatusOf(Exception error) => error switch
    {
        ToolException tool => tool.Status,
        SettingsException or PlanException or DefinitionException
            or FileNotFoundException or DirectoryNotFoundException => ExitCode.BadUsage,
        IOException or InvalidDataException or UnauthorizedAccessException or TimeoutException => ExitCode.Failed,
        _ => null,
    };

    private static string Explain(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        var known = command.Subcommands.Select(verb => verb.Name).Concat(command.Options.Select(option => option.Name));
        var fault = parsed.UnmatchedTokens is [var stray, ..]
            ? $"{SavedText.Quote(stray)} is not understood; {Suggestion.Hint(stray, known)}"
            : string.Join('\n', parsed.Errors.Select(error => error.Message));
        var path = command.Parents.Prepend(command).Reverse().Select(symbol => symbol.Name).Prepend("capsule")
            .Distinct();
        return $"{fault}\nSee `{string.Join(' ', path)} --help`.";
    }
}
