using System.Runtime.InteropServices;

namespace Capsule.Cli.Running;

/// <summary>
/// Gives the C library's free memory back to the system after each full garbage collection. Otherwise glibc keeps the
/// most that each of its arenas ever held, which on a busy station comes to 30 MB more.
/// </summary>
/// <remarks>
/// Its finalizer does the work and puts it back on the list. So it needs no thread, and costs an idle station nothing.
/// </remarks>
internal sealed unsafe class NativeHeapTrimmer
{
    private readonly delegate* unmanaged<nuint, int> _trim;

    private NativeHeapTrimmer(nint trim) => _trim = (delegate* unmanaged<nuint, int>)trim;

    ~NativeHeapTrimmer()
    {
        _ = _trim(0);
        GC.ReRegisterForFinalize(this);
    }

    /// <summary>It goes on until the process ends. Without glibc it does nothing.</summary>
    public static void Start()
    {
        if (NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "malloc_trim", out var trim))
        {
            _ = new NativeHeapTrimmer(trim);
        }
    }
}
