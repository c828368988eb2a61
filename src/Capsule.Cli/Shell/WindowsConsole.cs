using System.Runtime.InteropServices;
using System.Runtime.Versioning;

namespace Capsule.Cli.Shell;

/// <summary>Standard output and error on Windows.</summary>
[SupportedOSPlatform("windows")]
internal static partial class WindowsConsole
{
    private const int OutputHandle = -11, ErrorHandle = -12;
    private const int BrokenPipe = 109, PipeClosing = 232, PipeNotConnected = 233;
    private const uint Utf8 = 65001;

    /// <summary>
    /// A console reads our bytes in its own code page, which shows ° as ┬░. The shell shares that setting, so it gets
    /// its own back when we end.
    /// </summary>
    public static void UseUtf8()
    {
        if (GetConsoleOutputCP() is not (0 or Utf8) and var before && SetConsoleOutputCP(Utf8))
        {
            AppDomain.CurrentDomain.ProcessExit += (_, _) => SetConsoleOutputCP(before);
        }
    }

    /// <summary>Leaves in <paramref name="bytes"/> what was not written.</summary>
    /// <exception cref="OutputClosedException">Nobody reads any more.</exception>
    public static void Write(bool isError, ref ReadOnlySpan<byte> bytes)
    {
        // A service has no handles at all, and runs on as with /dev/null.
        var handle = GetStdHandle(isError ? ErrorHandle : OutputHandle);
        for (bytes = handle is 0 or -1 ? [] : bytes; !bytes.IsEmpty;)
        {
            if (!WriteFile(handle, bytes, bytes.Length, out var count, overlapped: 0))
            {
                throw Marshal.GetLastPInvokeError() is BrokenPipe or PipeClosing or PipeNotConnected
                    ? new OutputClosedException()
                    : new IOException($"cannot write the output: {Marshal.GetLastPInvokeErrorMessage()}");
            }

            bytes = bytes[count..];
        }
    }

    [LibraryImport("kernel32")]
    private static partial nint GetStdHandle(int which);

    [LibraryImport("kernel32")]
    private static partial uint GetConsoleOutputCP();

    [LibraryImport("kernel32")]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static partial bool SetConsoleOutputCP(uint codePage);

    [LibraryImport("kernel32", SetLastError = true)]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static partial bool WriteFile(
        nint file, ReadOnlySpan<byte> bytes, int count, out int written, nint overlapped);
}
