using Capsule.Headers;
using Capsule.Protocol;

namespace Capsule.Generators.Tests;

internal static class TestHeaders
{
    public static FirmwareHeader Read(
        string source, string target = "cortex-m", string name = "t.h", params string[] defines)
    {
        using var folder = new TempFolder();
        return new HeaderReader().Read(new([folder.Write(name, source)]) { Target = target, Defines = defines });
    }

    /// <summary>"SIZE: path@bit:type …", for each leaf.</summary>
    public static string Layout(this FirmwareHeader header, string name = "s")
    {
        var codec = PayloadCodec.Create(header.GetStruct(name));
        return $"{codec.Length}: {string.Join(" ", codec.Leaves.Select(l => $"{l.Path}@{l.BitOffset}:{l.Type}"))}";
    }
}
