using Capsule.Headers;
using Capsule.Protocol;

namespace Capsule.Generators.Tests;

internal static class TestHeaders
{
    /// <summary>Reads in this process, which saves the start of a worker for each of hundreds of cases.</summary>
    public static FirmwareHeader Read(
        string source, string target = "cortex-m", string name = "t.h", params string[] defines)
    {
        using var folder = new TempFolder();
        var options = new HeaderOptions([folder.Write(name, source)]) { Target = target, Defines = defines };
        return HeaderCompiler.Read(options, SourceFiles.Scan(options));
    }

    /// <summary>"SIZE: path@bit:type …", for each leaf.</summary>
    public static string Layout(this FirmwareHeader header, string name = "s")
    {
        var codec = PayloadCodec.Create(header.GetStruct(name));
        return $"{codec.Length}: {string.Join(" ", codec.Leaves.Select(l => $"{l.Path}@{l.BitOffset}:{l.Type}"))}";
    }
}
