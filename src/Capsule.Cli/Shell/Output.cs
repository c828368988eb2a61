using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using Capsule.Actors.Transports.Serial;

namespace Capsule.Cli.Shell;

/// <summary>Whoever read our output has gone, as <c>head</c> does when it has enough. That is no failure.</summary>
internal sealed class OutputClosedException() : IOException("Standard output was closed.");

/// <summary>Data to standard output and logs to standard error, as UTF-8 whatever the locale.</summary>
/// <remarks>
/// It bypasses <see cref="Console"/>, which hides a closed pipe and has one lock for both streams, so that
/// a blocked standard output would silence the logs too.
/// </remarks>
internal static class Output
{
    private const int StandardOutput = 1, StandardError = 2, BrokenPipe = 32;

    private static readonly int TryAgain = OperatingSystem.IsLinux() ? Libc.EAGAIN : 35;

    public static void Line(string text) => Write(Encoding.UTF8.GetBytes(text + "\n"));

    /// <exception cref="OutputClosedException">Nobody reads any more.</exception>
    public static void Write(ReadOnlySpan<byte> bytes) => Write(ref bytes);

    /// <summary>The same, and leaves in <paramref name="bytes"/> what was not written.</summary>
    public static void Write(ref ReadOnlySpan<byte> bytes) => Write(StandardOutput, ref bytes);

    public static void Log(string text)
    {
        try
        {
            ReadOnlySpan<byte> lines =
                Encoding.UTF8.GetBytes(string.Join('\n', text.Split('\n').Select(Printable)) + "\n");
            Write(StandardError, ref lines);
        }
        catch (IOException)
        {
            // There is nowhere left to say so.
        }
    }

    /// <summary>A device's or a user's text, unable to steer the terminal or to forge a line.</summary>
    public static string Printable(string text) => !text.Any(IsUnprintable)
        ? text
        : string.Concat(text.Select(letter => IsUnprintable(letter) ? $"\\u{(int)letter:x4}" : letter.ToString()));

    private static bool IsUnprintable(char letter) => letter != '\t' && char.GetUnicodeCategory(letter)
        is UnicodeCategory.Control or UnicodeCategory.Format
        or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;

    private static void Write(int fd, ref ReadOnlySpan<byte> bytes)
    {
        if (OperatingSystem.IsWindows())
        {
            WindowsConsole.Write(isError: fd == StandardError, ref bytes);
            return;
        }

        while (!bytes.IsEmpty)
        {
            var count = (int)Libc.write(fd, bytes, bytes.Length);
            switch (count < 0 ? Libc.Errno : 0)
            {
                case 0:
                    bytes = bytes[count..];
                    break;
                case var errno when errno == TryAgain || errno == Libc.EINTR:
                    Thread.Sleep(1);
                    break;
                case BrokenPipe:
                    throw new OutputClosedException();
                case var errno:
                    throw new IOException($"cannot write the output: {Marshal.GetPInvokeErrorMessage(errno)}");
            }
        }
    }
}
