#:property OutputType=Library
#:property PublishAot=false
#:property NuGetAudit=false
using System.Diagnostics;
using System.Runtime.InteropServices;

// Once a file named "close" exists, this does what Windows does when a console is closed, and Wine does not: it runs
// the process's handlers on a new thread, and ends the process when they return, or after 5 s.
internal static class StartupHook
{
    private const int CloseEvent = 2;

    public static void Initialize() => new Thread(() =>
    {
        while (!File.Exists("close"))
        {
            Thread.Sleep(50);
        }

        var handlers = new Thread(() => CtrlRoutine(CloseEvent)) { IsBackground = true };
        handlers.Start();
        handlers.Join(TimeSpan.FromSeconds(5));
        Process.GetCurrentProcess().Kill();
    })
    { IsBackground = true }.Start();

    [DllImport("kernelbase")]
    private static extern int CtrlRoutine(nint controlEvent);
}
