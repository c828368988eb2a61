namespace Capsule.Protocol;

/// <summary>Keeps a message readable, whatever it quotes from a file.</summary>
internal static class ErrorText
{
    private const int Head = 600, Tail = 400;

    /// <summary>Cuts the middle out of a very long message. Its start has the cause, and its end the mend.</summary>
    public static string Shorten(string message) =>
        message is { Length: > 2 * (Head + Tail) } ? $"{message[..Head]} ... {message[^Tail..]}" : message;
}
