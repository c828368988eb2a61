using System.Reflection;
using Capsule.Protocol;

namespace Capsule.Cli.Tests;

public sealed class ThreeUartsTests
{
    private static readonly ToolStart Example = new()
    {
        Assembly = typeof(ThreeUartsTests).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
            .Single(metadata => metadata.Key == "ThreeUarts").Value,
    };

    [Fact]
    public async Task Without_hardware_it_ends_by_itself()
    {
        var result = await ToolProcess.RunAsync(Example);

        Assert.Equal(
            (0, 3), (result.Status, result.Lines.Count(line => line.EndsWith("unchanged", StringComparison.Ordinal))));
    }

    [Fact]
    public async Task Each_device_gets_its_own_block_back()
    {
        using PluggableDevice a = new(), b = new(), c = new();
        using var example = new ToolProcess(Example with { Arguments = [a.Path, b.Path, c.Path] });
        for (var i = 0; i < 3; i++)
        {
            await example.LineAsync(line => line.EndsWith(": Open", StringComparison.Ordinal));
        }

        foreach (var (i, device) in new[] { a, b, c }.Index())
        {
            var frame = FrameEncoder.Encode(1, [.. Enumerable.Repeat((byte)i, 200)]);
            await device.WriteAsync(frame);
            Assert.Equal(frame, await device.ReadAsync(frame.Length));
        }

        Assert.Equal(0, (await example.StopAsync()).Status);
    }
}
