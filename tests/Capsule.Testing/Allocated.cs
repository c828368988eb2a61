using System.Runtime;

namespace Capsule.Testing;

/// <summary>Counts what a test allocates, while other tests run beside it.</summary>
public static class Allocated
{
    /// <summary>The bytes that this thread has allocated so far.</summary>
    /// <remarks>
    /// A background collection charges each thread for the unused rest of its 8 KiB allocation context. The count is
    /// exact only without them, so it is refused where they can happen.
    /// </remarks>
    public static long OnThisThread => GCSettings.LatencyMode == GCLatencyMode.Batch
        ? GC.GetAllocatedBytesForCurrentThread()
        : throw new InvalidOperationException(
            "Background collections make the count wrong. Set ConcurrentGarbageCollection to false in this project.");
}
