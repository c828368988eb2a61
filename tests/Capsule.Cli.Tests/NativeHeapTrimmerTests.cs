using System.Runtime.InteropServices;
using Capsule.Cli.Running;

namespace Capsule.Cli.Tests;

public sealed class NativeHeapTrimmerTests
{
    // Under glibc's threshold for a mapping of its own, which free would give back by itself.
    private const int BlockLength = 64 << 10;

    [Fact]
    public void Freed_blocks_between_used_ones_leave_memory_after_every_full_collection()
    {
        NativeHeapTrimmer.Start();
        for (var round = 0; round < 3; round++)
        {
            var blocks = Enumerable.Range(0, 200).Select(_ => Marshal.AllocHGlobal(BlockLength)).Order().ToList();
            blocks.ForEach(block => Marshal.WriteByte(block, BlockLength / 2, 1));
            var freed = blocks.Where((_, index) => index % 2 == 0).ToList();
            freed.ForEach(Marshal.FreeHGlobal);

            GC.WaitForPendingFinalizers();
            GC.Collect();
            GC.WaitForPendingFinalizers();

            // Other threads may have taken some of them since.
            Assert.InRange(freed.Count(block => IsResident(block + (BlockLength / 2))), 0, freed.Count / 2);
            blocks.Except(freed).ToList().ForEach(Marshal.FreeHGlobal);
        }
    }

    private static bool IsResident(nint address) =>
        mincore(address & -Environment.SystemPageSize, 1, out var page) == 0 && (page & 1) == 1;

    [DllImport("libc")]
    private static extern int mincore(nint address, nuint length, out byte pages);
}
