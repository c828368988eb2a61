using System.Text.Json;

namespace Capsule.Cli.Tests;

/// <summary>What the reference encoder put into the sample flight.</summary>
internal static class Launch
{
    public static List<JsonElement> Events { get; } = [.. TestData.JsonLines("samples/launch.expected.jsonl")];

    public static List<string> Frames { get; } = [.. Events.Where(e => e.Text("type") == "packet").Select(Frame)];

    public static string Frame(JsonElement packet) => $"{packet.Text("id")} {packet.Text("payload")}";
}
