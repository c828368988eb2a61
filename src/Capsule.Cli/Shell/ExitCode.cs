namespace Capsule.Cli.Shell;

internal static class ExitCode
{
    public const int Success = 0;
    public const int Failed = 1;
    public const int BadUsage = 2;
}

/// <summary>Ends the tool with a message and no stack trace. The message names the cause and then the mend.</summary>
internal sealed class ToolException(int status, string message, Exception? cause = null) : Exception(message, cause)
{
    public int Status => status;

    public static ToolException Usage(string message, Exception? cause = null) =>
        new(ExitCode.BadUsage, message, cause);

    public static ToolException Failed(string message, Exception? cause = null) => new(ExitCode.Failed, message, cause);
}
