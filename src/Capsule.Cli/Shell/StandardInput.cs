using Microsoft.Win32.SafeHandles;

namespace Capsule.Cli.Shell;

internal static class StandardInput
{
    /// <summary>
    /// The bytes as they come. On Unix, <see cref="Console"/> would take over a terminal and edit its lines as text,
    /// which spoils a capture that is read from a serial device.
    /// </summary>
    public static Stream Open() => OperatingSystem.IsWindows()
        ? Console.OpenStandardInput()
        : new FileStream(new SafeFileHandle(0, ownsHandle: false), FileAccess.Read, bufferSize: 0);
}
